// Package device is the folder of files that a flash store lives in, reached
// with direct I/O where the file system has it.
package device

import "github.com/chestore/chestore/store/flash/internal/format"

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
