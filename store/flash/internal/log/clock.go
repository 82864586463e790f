package log

import (
	"time"

	"github.com/chestore/chestore/store/flash/internal/format"
)

const (
	// anchorLease bounds how much later than the saved header a record on disk
	// can have arrived. A restart that knows no better skips that far ahead.
	anchorLease = time.Minute
	// longestStop is the longest time off that the wall clock is believed about.
	longestStop = 5 * 365 * 24 * time.Hour
)

// clock is the store's own time, which never goes back and ignores steps of
// the wall clock. The header ties it to the machine's clocks for the next start.
type clock struct {
	machine func() format.Moment
	started time.Time
	base    time.Duration // the store's time at started
	last    time.Duration // the latest that tick returned
	// staleBefore is the last start after a stop of unknown length.
	staleBefore time.Duration
	// anchor and anchorWall are the clocks in the header that this run saved last.
	anchor, anchorWall time.Duration
}

// resumeClock works out how much time has passed since the header was saved.
func resumeClock(h format.Header, machine func() format.Moment) clock {
	c := clock{machine: machine, started: time.Now(), staleBefore: h.StaleBefore}
	then, now := h.Moment, machine()
	switch stopped := now.Wall - then.Wall; {
	case now.Boot != [16]byte{} && now.Boot == then.Boot && now.Uptime >= then.Uptime:
		c.base = h.Time + now.Uptime - then.Uptime
	case stopped >= now.Uptime && stopped < longestStop:
		c.base = h.Time + max(stopped, anchorLease)
	default: // less time than this boot has lasted, or far too much: the wall clock was set
		c.base = h.Time + anchorLease
		c.staleBefore = c.base
	}
	return c
}

func (c *clock) now() time.Duration { return c.at(time.Now()) }

// at is the store's time at a moment just past.
func (c *clock) at(t time.Time) time.Duration { return max(c.base+t.Sub(c.started), c.last) }

// tick is now, but later than any tick before: it orders arrivals and erasures.
func (c *clock) tick() time.Duration {
	c.last = max(c.now(), c.last+1)
	return c.last
}

// covers reports whether the saved header allows writing what has arrived so far.
func (c *clock) covers() bool { return c.anchor != 0 && c.now()-c.anchor < anchorLease }

// stepped reports whether the wall clock has been set since the header was saved.
func (c *clock) stepped() bool {
	return (c.machine().Wall - c.anchorWall - (c.now() - c.anchor)).Abs() > time.Second
}

func wallClock() time.Duration { return time.Duration(time.Now().UnixNano()) }
