//go:build !linux

package launch

import "syscall"

// DiesWithParent says that a child needs no guard to end it.
const DiesWithParent = false

func dieWithParent(*syscall.SysProcAttr) {}
