// Package dense has an array that grows and shrinks at its end without ever
// copying itself, so that a table of millions of rows causes no pause.
package dense

import "github.com/chestore/chestore/internal/huge"

const (
	chunkBits = 11
	chunkLen  = 1 << chunkBits
)

// Array holds rows numbered from 1, which leaves 0 to mean none. A row's
// address is stable while the row exists. The zero Array is empty. Reading is
// safe concurrently; Push and Pop are not.
type Array[T any] struct {
	// With pointers to arrays, the check for nil would read the start of a
	// chunk at every access: one more cache miss.
	chunks [][]T
	last   uint32
}

// Len is the number of rows, and so the number of the last.
func (a *Array[T]) Len() uint32 { return a.last }

// At is row i.
func (a *Array[T]) At(i uint32) *T { return &a.chunks[i>>chunkBits][i&(chunkLen-1)] }

// Push adds a row, and returns its number.
func (a *Array[T]) Push(row T) uint32 {
	a.last++
	if int(a.last>>chunkBits) == len(a.chunks) {
		a.chunks = append(a.chunks, huge.Make[T](chunkLen))
	}
	*a.At(a.last) = row
	return a.last
}

// Pop removes the last row. One spare chunk is kept, so that hovering at a
// boundary allocates nothing.
func (a *Array[T]) Pop() {
	a.last--
	if len(a.chunks) > int(a.last>>chunkBits)+2 {
		a.chunks[len(a.chunks)-1] = nil
		a.chunks = a.chunks[:len(a.chunks)-1]
	}
}
