//go:build !linux

package localpg

import "syscall"

const inheritedHome = ""

// stopWithParent has no means here. A server that outlives us is stopped by the next start.
func stopWithParent(*syscall.SysProcAttr) {}
