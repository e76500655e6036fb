//go:build !linux

package localpg

import "syscall"

const inheritedHome = ""

// stopWithParent does nothing on this system. The next start stops a server that was left running.
func stopWithParent(*syscall.SysProcAttr) {}
