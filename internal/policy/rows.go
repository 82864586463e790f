package policy

import (
	"unsafe"

	"github.com/chestore/chestore/internal/dense"
)

const (
	linkBytes = int(unsafe.Sizeof(neighbours{}))
	markBytes = int(unsafe.Sizeof(uint32(0)))
)

// Rows is what policies note of each item. It mirrors the rows of a host.
type Rows struct {
	Host
	links dense.Array[neighbours]
	// marks is there from the first policy that needs a word for each item.
	marks  dense.Array[uint32]
	marked bool
}

// Push adds a row.
func (r *Rows) Push() {
	r.links.Push(neighbours{})
	if r.marked {
		r.marks.Push(0)
	}
}

// Clear makes a row like one that has just been added.
func (r *Rows) Clear(row Ref) {
	*r.links.At(row) = neighbours{}
	if r.marked {
		*r.marks.At(row) = 0
	}
}

// Pop removes the last row.
func (r *Rows) Pop() {
	r.links.Pop()
	if r.marked {
		r.marks.Pop()
	}
}

func (r *Rows) useMarks() {
	for r.marked = true; r.marks.Len() < r.links.Len(); {
		r.marks.Push(0)
	}
}
