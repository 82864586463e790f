package chunking

import (
	"time"

	"github.com/chestore/chestore/internal/rtt"
)

const (
	firstWindow = 2
	firstRTO    = time.Second
	minRTO      = 200 * time.Millisecond
	maxRTO      = 4 * time.Second
)

// congestion is TCP's rule for a window (RFC 5681) and its retransmission
// timer (RFC 6298), counted in segments.
type congestion struct {
	window, threshold, limit float64
	// These make all trouble within one round trip count once.
	lastCut, lastBackOff time.Time
	roundTrip            rtt.Estimator
	rto                  time.Duration
}

func newCongestion(limit int) congestion {
	return congestion{window: min(firstWindow, float64(limit)), threshold: float64(limit), limit: float64(limit), rto: firstRTO}
}

// grow takes the arrival of a segment.
func (c *congestion) grow() {
	step := 1.0
	if c.window >= c.threshold {
		step /= c.window
	}
	c.window = min(c.window+step, c.limit)
}

// cut takes a loss, a mark or a Nack for an Interest sent at the given time.
func (c *congestion) cut(sent, now time.Time) {
	if sent.After(c.lastCut) {
		c.window = max(c.window/2, 1)
		c.threshold, c.lastCut = max(c.window, firstWindow), now
	}
}

// timedOut takes the expiry of an Interest sent at the given time. The timer
// stays backed off until the next measurement. Otherwise a fetch that passes
// from a near cache to a far producer would retry everything and never learn.
func (c *congestion) timedOut(sent, now time.Time) {
	c.cut(sent, now)
	if sent.After(c.lastBackOff) {
		c.rto, c.lastBackOff = min(2*c.rto, maxRTO), now
	}
}

// restart is for when nothing is in flight, so that a whole window would leave
// as one burst.
func (c *congestion) restart() { c.window = min(c.window, firstWindow) }

// measure takes the round trip of an Interest that was sent only once.
func (c *congestion) measure(took time.Duration) {
	c.roundTrip.Add(took)
	c.rto = min(c.roundTrip.Limit(minRTO), maxRTO)
}
