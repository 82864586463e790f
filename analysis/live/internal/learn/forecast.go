package learn

import (
	"math"
	"slices"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/model"
)

// Capacity is a cache's size on one tier.
type Capacity struct {
	Tier  Tier
	Bytes float64
}

// ReuseTime is the characteristic time on the observed gaps: how many of the
// latest requests it takes for their distinct names to fill the cache. It is
// +Inf if all that is remembered does not.
func (s *Stream) ReuseTime(c Capacity) float64 {
	h := &s.histories[c.Tier]
	length := h.length()
	if h.cost.of(s.distinct) <= c.Bytes || h.workingSet(length) <= c.Bytes {
		return math.Inf(1)
	}
	return model.Solve(c.Bytes, func(t float64) float64 { return h.workingSet(min(t, length)) })
}

// Reuse is how many of the step's requests came within t of the one before.
func (c *Class) Reuse(t float64) analysis.Hits { return c.gaps.within(t).hits() }

// Requests is how many the step has had.
func (c *Class) Requests() float64 { return c.total.requests }

// RecentHits is how many requests an LRU cache of each size would have hit, as far as
// [Stream.Fade] has left them.
func (s *Stream) RecentHits(tier Tier, sizes []float64) (hits []float64) {
	gaps := slices.Clone(s.recentGaps)
	gaps.accumulate()
	for _, size := range sizes {
		hits = append(hits, gaps.within(s.ReuseTime(Capacity{tier, size})).requests)
	}
	return hits
}

// Fade makes the requests so far count by a share in [Stream.RecentHits].
func (s *Stream) Fade(kept float64) { s.recentGaps.add(s.recentGaps, kept-1) }

// Noise is at least the variance that sampling adds to a forecast of the step.
func (c *Class) Noise() float64 { return c.noise }

// Thinning is Che's characteristic time, as a share of the span.
// It is +Inf while the span's names do not fill the cache.
func (s *Stream) Thinning(c Capacity) float64 {
	cost := s.histories[c.Tier].cost
	if cost.of(s.span.held(1)) <= c.Bytes {
		return math.Inf(1)
	}
	return model.Solve(c.Bytes, func(tau float64) float64 { return cost.of(s.span.held(tau)) })
}

// Che is how many of the step's requests would hit, were they independent.
func (c *Class) Che(tau float64) analysis.Hits {
	hits := c.total
	hits.add(c.step.misses(tau), -1)
	return hits.hits()
}

// Packets is how many an LRU cache holds, by Che's approximation.
func (s *Stream) Packets(tau float64) float64 { return s.span.held(tau).requests }

// Held is the class's part of an LRU cache, by Che's approximation.
func (s *Stream) Held(c *Class, tier Tier, tau float64) float64 {
	held := c.span.held(tau)
	held.add(c.step.held(tau), 1)
	return max(0, s.histories[tier].cost.of(held))
}

// Threshold is the count from which a name is among the most requested that
// fill the cache. Between two whole numbers, that share of the names with the
// lower count is left out.
func (s *Stream) Threshold(c Capacity) float64 {
	// Every name seen more than n times had one request with n before it.
	cost := s.histories[c.Tier].cost
	above := cost.of(s.span.exactly(0))
	if above <= c.Bytes {
		return 1
	}
	for bucket := 1; ; bucket++ {
		next := cost.of(s.span.exactly(bucket)) / byCount.width(bucket)
		if next <= c.Bytes {
			return byCount.lowest(bucket) + byCount.width(bucket)*(above-c.Bytes)/(above-next)
		}
		above = next
	}
}

// Frequent is how many of the step's requests were for names whose count had
// reached the threshold.
func (c *Class) Frequent(threshold float64) analysis.Hits {
	hits := c.total
	for bucket := range len(c.step.plain) {
		below := (threshold - byCount.lowest(bucket)) / byCount.width(bucket)
		if below <= 0 {
			break
		}
		hits.add(c.step.exactly(bucket), -min(below, 1))
	}
	return hits.hits()
}
