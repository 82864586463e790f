package prefetch

// Bytes starts loading all of b.
//
//go:noescape
func Bytes(b []byte)
