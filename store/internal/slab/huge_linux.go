package slab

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

// backHugely asks for a huge page, if one would start within p and that memory
// is still untouched. With small pages, nearly every hit in a large store has
// the process and then the kernel wait for a walk of the page tables.
//
// The advice is withdrawn at once, which leaves the huge page in place.
// Otherwise the system would fill again whatever Go later gives back.
func backHugely(p page) {
	start := uintptr(unsafe.Pointer(&p[0]))
	offset := -start % hugePage
	if offset >= pageSize || hugePages.Load() >= maxHugePages {
		return
	}
	hugePages.Add(1)
	// If the system declines, small pages work too.
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, start+offset, hugePage, unix.MADV_HUGEPAGE)
	p[offset] = 0
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, start+offset, hugePage, unix.MADV_NOHUGEPAGE)
}
