//go:build !amd64

package prefetch

// Bytes does nothing on this processor.
func Bytes([]byte) {}

// ForWriting does nothing on this processor.
func ForWriting[T any]([]*T) {}

// Row does nothing on this processor.
func Row[T any](*T) {}
