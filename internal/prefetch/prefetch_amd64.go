package prefetch

import "unsafe"

// Bytes starts loading all of b.
//
//go:noescape
func Bytes(b []byte)

// ForWriting starts taking each row from memory, or from whichever core has it.
func ForWriting[T any](rows []*T) { forWriting(unsafe.Pointer(unsafe.SliceData(rows)), len(rows)) }

//go:noescape
func forWriting(addresses unsafe.Pointer, n int)

// Row starts loading the cache line at which a row begins.
func Row[T any](row *T) { line(unsafe.Pointer(row)) }

//go:noescape
func line(address unsafe.Pointer)
