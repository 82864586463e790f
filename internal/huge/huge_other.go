//go:build !linux

package huge

// Make is make, on this system.
func Make[T any](rows int) []T { return make([]T, rows) }
