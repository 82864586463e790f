//go:build !linux

package log

import "github.com/chestore/chestore/store/flash/internal/format"

// MachineClocks returns a reader of the wall clock, so each restart counts as a reboot.
func MachineClocks() func() format.Moment {
	return func() format.Moment { return format.Moment{Wall: wallClock()} }
}
