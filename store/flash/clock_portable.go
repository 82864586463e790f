//go:build !linux

package flash

import "github.com/chestore/chestore/store/flash/internal/format"

// machineClocks returns a reader of the wall clock, so each restart counts as a reboot.
func machineClocks() func() format.Moment {
	return func() format.Moment { return format.Moment{Wall: wallClock()} }
}
