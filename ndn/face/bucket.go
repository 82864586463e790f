package face

import (
	"sync/atomic"
	"time"
)

// bucket limits the bytes sent to one address, with a burst of one second's
// worth. It fills when that address is heard from, so sending reads no clock.
type bucket struct {
	rate     int64
	tokens   atomic.Int64
	filledAt time.Time // guarded by the listener
}

func (b *bucket) refill(now time.Time) {
	earned := int64(min(now.Sub(b.filledAt), time.Second).Seconds() * float64(b.rate))
	if earned > 0 {
		b.filledAt = now
		b.tokens.Add(min(earned, b.rate-b.tokens.Load()))
	}
}

// take lets the balance go into debt, so that a packet larger than the burst
// still gets through in its turn.
func (b *bucket) take(size int) bool {
	if b.tokens.Load() <= 0 {
		return false
	}
	b.tokens.Add(-int64(size))
	return true
}
