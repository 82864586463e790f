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
	// vacant is a row whose item has made way for the one on offer, or 0. Filling it spares moving the last row there.
	vacant Ref
}

// Vacate keeps the row of an item that has been evicted for the one on offer. If that
// has evicted another, the host must end one of the two rows, in closeRow.
func (r *Rows) Vacate(row Ref, closeRow func(Ref)) {
	if r.vacant != 0 {
		closeRow(max(row, r.vacant))
		row = min(row, r.vacant)
	}
	r.vacant = row
}

// CloseVacancy follows an offer that was declined.
func (r *Rows) CloseVacancy(closeRow func(Ref)) {
	if r.vacant != 0 {
		closeRow(r.vacant)
		r.vacant = 0
	}
}

// Take returns an empty row: the vacant one, or else a new last one, which the host must add too.
func (r *Rows) Take() Ref {
	row := r.vacant
	if row == 0 {
		if r.marked {
			r.marks.Push(0)
		}
		return r.links.Push(neighbours{})
	}
	r.vacant, *r.links.At(row) = 0, neighbours{}
	if r.marked {
		*r.marks.At(row) = 0
	}
	return row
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
