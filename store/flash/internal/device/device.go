// Package device is the folder of files that a flash store lives in, reached
// with direct I/O where the file system has it.
package device

import (
	"errors"

	"github.com/chestore/chestore/store/flash/internal/format"
)

// Device is a flat set of named files. Its methods are safe for concurrent
// use. Offsets and lengths are whole blocks, and buffers come from [Buffer].
type Device interface {
	List() ([]string, error)
	Size(name string) (int64, error)
	// ReadAt reads less than len(b) only at the end of the file.
	ReadAt(name string, b []byte, offset int) (int, error)
	// WriteAt creates the file if need be.
	WriteAt(name string, b []byte, offset int) error
	Truncate(name string, size int) error
	// Sync makes the file and its name outlast a power cut.
	Sync(name string) error
	Remove(name string) error
	// Space is the bytes that the file system has left for this user, and has in all.
	Space() (free, total int64, err error)
	// Direct reports whether I/O bypasses the page cache.
	Direct() bool
	Close() error
}

// Buffer returns n bytes that start on a block boundary, as direct I/O needs.
func Buffer(n int) []byte { return aligned(n, format.Block) }

// Join returns whole blocks that start with head and end with tail. It uses
// the space after head if there is enough.
func Join(head, tail []byte) []byte {
	size := format.Align(len(head) + len(tail))
	b := head[:min(size, cap(head))]
	if len(b) < size {
		b = Buffer(size)
		copy(b, head)
	}
	clear(b[len(head):])
	copy(b[size-len(tail):], tail)
	return b
}

// ErrHung stands for the result of a call that has not returned for long.
var ErrHung = errors.New("the device does not answer")
