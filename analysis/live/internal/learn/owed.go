package learn

import (
	"math"

	"github.com/chestore/chestore/analysis/live/internal/names"
)

// owed is what sampled requests stand for beyond themselves, and has not been
// added to a step yet.
//
// In a store of terabytes one request stands for thousands, and a window holds
// too few of those for a steady ratio. So this part of the forecast, and only
// this, is spread over the requests that follow. Nothing is lost on the way.
type owed struct {
	gaps, counts histogram
	noise        float64
}

// addSampled makes up for the requests that the first one counted stands for.
func (c *Class) addSampled(past *names.Past, m mass) {
	extra := float64(past.Weight - 1)
	count := int64(past.Before) + int64(past.During)
	if count <= 1 { // the gap begins at the weighted request
		c.sampledGaps.at(byGap.bucket(past.Gap)).add(m, extra)
		c.sampledGaps[0].add(m, -extra)
		c.owed.noise += extra * (extra + 1)
	}
	if count > 0 {
		c.owed.counts.at(byCount.bucket(count)).add(m, extra)
		if past.Before == 0 {
			c.epoch.extra.at(byCount.bucket(count)).add(m, extra)
		}
	}
}

// pay moves what is due after so many requests into the step.
func (c *Class) pay(requests, lag float64) {
	rest := math.Exp(-requests / lag) // 0 without a lag
	c.sampledGaps.moveTo(&c.owed.gaps, 1)
	c.owed.gaps.moveTo(&c.gaps, 1-rest)
	c.owed.counts.moveTo(&c.step.extra, 1-rest)
	c.step.plain.at(len(c.step.extra)) // misses reads no further than plain goes
	c.noise = c.owed.noise * (1 - rest)
	c.owed.noise *= rest
}

// moveTo moves a share of h to another histogram.
func (h *histogram) moveTo(other *histogram, share float64) {
	other.add(*h, share)
	h.add(*h, -share)
	if share == 1 {
		*h = (*h)[:0]
	}
}

// lagFor is the mean delay, in requests, that lets a window of so many rest on
// a fair share of the sample.
func (s *Stream) lagFor(window float64) float64 {
	const sampleShare = 1.0 / 128
	return max(0, sampleShare*float64(s.names.Room())*(s.names.Weight()-1)-window)
}

// Lag is by how many requests the sampled part of forecasts is delayed.
func (s *Stream) Lag() float64 { return s.lag }
