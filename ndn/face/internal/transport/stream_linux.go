//go:build !portable

package transport

import (
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

// The sockets never block, so these calls need not tell the scheduler. If they
// did, it would take a long write for a blocked one and wake another thread.

func sysRead(fd uintptr, b []byte) (int, error) {
	return result(unix.RawSyscall(unix.SYS_READ, fd, uintptr(unsafe.Pointer(&b[0])), uintptr(len(b))))
}

// On the stack, a whole vector would be cleared for each write, and is cold when many faces take turns.
var spareVectors = sync.Pool{New: func() any { return new([MaxParts]unix.Iovec) }}

func sysWrite(fd uintptr, parts [][]byte) (int, error) {
	vector := spareVectors.Get().(*[MaxParts]unix.Iovec)
	defer spareVectors.Put(vector)
	var used int
	var end uintptr
	for _, part := range parts {
		// The kernel copies one long piece more quickly than the packets that lie back to back in it.
		start := uintptr(unsafe.Pointer(&part[0]))
		if start != end {
			vector[used].Base, vector[used].Len = &part[0], 0
			used++
		}
		vector[used-1].SetLen(int(vector[used-1].Len) + len(part))
		end = start + uintptr(len(part))
	}
	return result(unix.RawSyscall(unix.SYS_WRITEV, fd, uintptr(unsafe.Pointer(vector)), uintptr(used)))
}

func result(n, _ uintptr, errno unix.Errno) (int, error) {
	if errno != 0 {
		return 0, errno
	}
	return int(n), nil
}
