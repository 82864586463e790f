//go:build !linux

package child

import "syscall"

const diesWithParent = false

func childAttributes() *syscall.SysProcAttr { return new(syscall.SysProcAttr) }
