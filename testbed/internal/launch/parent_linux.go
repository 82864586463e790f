package launch

import "syscall"

// DiesWithParent says that a child needs no guard to end it.
const DiesWithParent = true

func dieWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGKILL }
