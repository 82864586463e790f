//go:build !portable

package face

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// The sockets never block, so these calls need not tell the scheduler. If they
// did, it would take a long write for a blocked one and wake another thread.

func sysRead(fd uintptr, b []byte) (int, error) { return rawIO(unix.SYS_READ, fd, b) }

func sysWrite(fd uintptr, b []byte) (int, error) { return rawIO(unix.SYS_WRITE, fd, b) }

func rawIO(call, fd uintptr, b []byte) (int, error) {
	n, _, errno := unix.RawSyscall(call, fd, uintptr(unsafe.Pointer(&b[0])), uintptr(len(b)))
	if errno != 0 {
		return 0, errno
	}
	return int(n), nil
}
