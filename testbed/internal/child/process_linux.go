package child

import "syscall"

// diesWithParent says that a child needs no guard: a container may have no shell.
const diesWithParent = true

func childAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
