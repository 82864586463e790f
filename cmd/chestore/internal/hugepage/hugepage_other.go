//go:build !linux

package hugepage

import "context"

// Follow does nothing on this system.
func Follow(context.Context) {}
