package localpg

import "syscall"

// inheritedHome is the home folder by way of the descriptor that PostgreSQL
// inherits. It lets root keep data under a folder that is closed to other
// users, without opening that folder up.
const inheritedHome = "/proc/self/fd/3"

// stopWithParent has the kernel ask for a fast shutdown if we are killed.
func stopWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGINT }
