package pit

import (
	"math"
	"time"
)

// Instant is a time on the process's clock. It is a third the size of a
// [time.Time], and much quicker to add to and compare.
type Instant int64

// These two come before and after every other instant.
const (
	LongAgo Instant = math.MinInt64
	Never   Instant = math.MaxInt64
)

var epoch = time.Now()

// At is the instant of a time.
func At(t time.Time) Instant { return Instant(t.Sub(epoch)) }

// Time is the reverse of [At].
func (i Instant) Time() time.Time { return epoch.Add(time.Duration(i)) }

// Add is the instant that is d later.
func (i Instant) Add(d time.Duration) Instant { return i + Instant(d) }

// Sub is the time since an earlier instant.
func (i Instant) Sub(earlier Instant) time.Duration { return time.Duration(i - earlier) }
