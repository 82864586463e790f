package huge

import (
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	hugePage = 2 << 20
	// maxHugePages keeps the process far from the system's limit of 65,530
	// mappings, since advice may split one in three.
	maxHugePages = 8192
)

var hugePages atomic.Int32 // asked for so far

// Make makes a slice, and has the huge pages that start within it backed as such, where
// that memory is still untouched. The last reaches past its end, into what is made next.
func Make[T any](rows int) []T {
	s := make([]T, rows)
	back(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), uintptr(rows)*unsafe.Sizeof(s[0])))
	return s
}

// back withdraws its advice at once, which leaves the huge page in place.
// Otherwise the system would fill again whatever Go later gives back.
func back(zeros []byte) {
	start := uintptr(unsafe.Pointer(&zeros[0]))
	for offset := -start % hugePage; offset < uintptr(len(zeros)) && hugePages.Load() < maxHugePages; offset += hugePage {
		hugePages.Add(1)
		// If the system declines, small pages work too.
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, start+offset, hugePage, unix.MADV_HUGEPAGE)
		zeros[offset] = 0
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, start+offset, hugePage, unix.MADV_NOHUGEPAGE)
	}
}
