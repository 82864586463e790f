package device

import (
	"slices"
	"sync"
	"unsafe"
)

const (
	// ArenaUnit is what the size of a buffer from an [Arena] is rounded up to.
	ArenaUnit = 16 << 10
	hugePage  = 2 << 20
)

// Arena lends buffers for reads out of one piece of memory, which is made of huge
// pages where the system allows. The kernel then has one page to pin for a read
// instead of hundreds, and the device one range to fill. It is safe for
// concurrent use.
type Arena struct {
	// Size is how much it lends before it falls back on [Buffer].
	Size int

	mu     sync.Mutex
	memory []byte
	taken  []bool // by unit
}

// Take returns the first room that fits, so that a light load touches little memory.
func (a *Arena) Take(size int) []byte {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.memory == nil {
		a.memory, a.taken = aligned(a.Size, hugePage), make([]bool, a.Size/ArenaUnit)
		adviseHugePages(a.memory)
	}
	units := unitsOf(size)
	for at := 0; at+units <= len(a.taken); {
		inTheWay := slices.Index(a.taken[at:][:units], true)
		if inTheWay < 0 {
			a.mark(at, units, true)
			return a.memory[at*ArenaUnit:][:size:size]
		}
		at += inTheWay + 1
	}
	return Buffer(size)
}

// Give takes back what Take returned.
func (a *Arena) Give(b []byte) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if offset := address(b) - address(a.memory); offset < uintptr(len(a.memory)) {
		a.mark(int(offset)/ArenaUnit, unitsOf(len(b)), false)
	}
}

func (a *Arena) mark(at, units int, taken bool) {
	for i := range units {
		a.taken[at+i] = taken
	}
}

func unitsOf(size int) int { return (size + ArenaUnit - 1) / ArenaUnit }

func address(b []byte) uintptr { return uintptr(unsafe.Pointer(&b[0])) }

func aligned(size, to int) []byte {
	b := make([]byte, size+to)
	return b[-address(b)%uintptr(to):][:size:size]
}
