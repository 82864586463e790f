//go:build !linux || portable

package transport

import "errors"

// Watch is only for Linux.
type Watch struct{}

// NewWatch fails.
func NewWatch() (*Watch, error) { return nil, errors.ErrUnsupported }

// Add fails.
func (*Watch) Add(*Stream, int32) error { return errors.ErrUnsupported }

// Remove does nothing.
func (*Watch) Remove(*Stream) {}

// Wait fails.
func (*Watch) Wait([]int32) ([]int32, error) { return nil, errors.ErrUnsupported }

// Close does nothing.
func (*Watch) Close() error { return nil }
