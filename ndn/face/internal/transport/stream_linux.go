//go:build !portable

package transport

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// The sockets never block, so these calls need not tell the scheduler. If they
// did, it would take a long write for a blocked one and wake another thread.

func sysRead(fd uintptr, b []byte) (int, error) {
	return result(unix.RawSyscall(unix.SYS_READ, fd, uintptr(unsafe.Pointer(&b[0])), uintptr(len(b))))
}

func sysWrite(fd uintptr, parts [][]byte) (int, error) {
	var vector [MaxParts]unix.Iovec
	for i, part := range parts {
		vector[i].Base = &part[0]
		vector[i].SetLen(len(part))
	}
	return result(unix.RawSyscall(unix.SYS_WRITEV, fd, uintptr(unsafe.Pointer(&vector)), uintptr(len(parts))))
}

func result(n, _ uintptr, errno unix.Errno) (int, error) {
	if errno != 0 {
		return 0, errno
	}
	return int(n), nil
}
