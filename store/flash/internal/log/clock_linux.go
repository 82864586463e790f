package log

import (
	"crypto/sha256"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/chestore/chestore/store/flash/internal/format"
)

// MachineClocks returns a reader of the machine's clocks.
func MachineClocks() func() format.Moment {
	var boot [16]byte
	if id, err := os.ReadFile("/proc/sys/kernel/random/boot_id"); err == nil {
		sum := sha256.Sum256(id)
		copy(boot[:], sum[:])
	}
	return func() format.Moment {
		var up unix.Timespec
		if unix.ClockGettime(unix.CLOCK_BOOTTIME, &up) != nil {
			return format.Moment{Wall: wallClock()}
		}
		return format.Moment{Boot: boot, Uptime: time.Duration(up.Nano()), Wall: wallClock()}
	}
}
