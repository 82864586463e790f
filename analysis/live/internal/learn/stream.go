package learn

import (
	"math"

	"github.com/chestore/chestore/analysis/live/internal/names"
)

// Class is what a [Stream] has learnt of one class of traffic.
type Class struct {
	// The step's requests: in all, by count and by gap.
	total mass
	step  counts
	gaps  histogram
	// sampledGaps is what the step's sampled requests stand for besides.
	sampledGaps histogram
	// noise is Σ w(w − 1) over the step's sampled gaps: their variance.
	noise float64
	owed  owed
	// span has the requests of both epochs before this step, by their counts
	// in both. epoch has the current one's by their counts in it alone, and so
	// is ready to become the span.
	span, epoch counts
}

// Stream learns from the requests that compete for one pool.
type Stream struct {
	names   *names.Table
	classes []*Class
	queue   queue

	stepStart   int64
	stepEnd     int64 // the time at which the step is long enough
	spanStart   int64
	epochStart  int64
	lag         float64
	periodGaps  histogram // of the history's growing period
	periodTotal mass
	recentGaps  histogram // of all periods, faded
	histories   []history // by Tier
	distinct    mass      // every name so far, counted once
	span        counts    // of all classes, at the middle of the step
}

// NewStream returns a stream that awaits [Stream.Assign].
func NewStream() *Stream {
	return &Stream{names: names.New(0), stepEnd: minStep, histories: []history{{price{charge: 1}, make([]period, 1)}}}
}

// Assign sets the stream's classes and the memory it may take, between steps.
func (s *Stream) Assign(classes []*Class, maxBytes int) {
	const historyBytes = 400 << 10 // about what one comes to, with the histograms
	s.classes = classes
	s.names.Limit(maxBytes - min(len(s.histories)*historyBytes, maxBytes/2))
}

// UseFlash lets the stream be asked about that tier, where a packet costs its
// size and overhead.
func (s *Stream) UseFlash(overhead int) {
	if len(s.histories) == int(Flash) {
		s.histories = append(s.histories, history{periods: make([]period, 1)})
	}
	s.histories[Flash].cost = price{requests: float64(overhead), size: 1}
}

// Prepare takes the step's requests into account, for the forecasts to follow.
// It reports whether there are any.
func (s *Stream) Prepare() bool {
	s.Flush()
	if s.names.Clock() == s.stepStart {
		return false
	}
	s.span.reset()
	for _, c := range s.classes {
		// Characteristic times rest on many windows, so they need no lag.
		s.recordGaps(c.gaps)
		s.recordGaps(c.sampledGaps)
		c.pay(float64(s.names.Clock()-s.stepStart), s.lag)
		c.gaps.accumulate()
		c.total = mass{}
		for _, m := range c.step.plain {
			c.total.add(m, 1)
		}
		s.periodTotal.add(c.total, 1)
		s.span.add(&c.span, 1)
		s.span.add(&c.step, 0.5)
	}
	for i := range s.histories {
		h := &s.histories[i]
		h.periods[len(h.periods)-1].set(s.periodTotal, s.periodGaps, h.cost)
	}
	return true
}

// recordGaps adds to the history, and takes the first sightings out of gaps.
func (s *Stream) recordGaps(gaps histogram) {
	if len(gaps) > 0 {
		s.distinct.add(gaps[0], 1)
		gaps[0] = mass{}
	}
	s.periodGaps.add(gaps, 1)
	s.recentGaps.add(gaps, 1)
}

// Retention says how far back a stream should remember, in requests. Each length
// may be +Inf.
type Retention struct {
	// Time is the characteristic time of the real cache.
	Time float64
	// Epoch is the least that counts should cover. They cover up to twice that.
	Epoch float64
	// Horizon is the longest gap of interest.
	Horizon float64
	// Window is the period that ratios are taken over.
	Window float64
}

// The bounds of a step. Forecasts take the traffic within one as steady, and
// each costs about as much as a few thousand requests.
const (
	minStep      = 64
	ampleStep    = 1 << 16
	stepsPerSpan = 64
	stepsPerTime = 8
)

// EndStep starts the next step, and reports whether it starts an epoch too.
func (s *Stream) EndStep(keep Retention) (newEpoch bool) {
	now := s.names.Clock()
	s.stepStart, s.lag = now, s.lagFor(keep.Window)
	newEpoch = float64(now-s.epochStart) >= keep.Epoch
	for _, c := range s.classes {
		c.span.add(&c.step, 1)
		c.step.reset()
		c.gaps = c.gaps[:0]
		if newEpoch {
			c.span, c.epoch = c.epoch, c.span
			c.epoch.reset()
		}
	}
	if newEpoch {
		s.names.NextEpoch(keep.Horizon)
		s.spanStart, s.epochStart = s.epochStart, now
	}
	if now >= s.stepEnd {
		for i := range s.histories {
			s.histories[i].close(keep.Horizon)
		}
		s.periodGaps, s.periodTotal = s.periodGaps[:0], mass{}
		step := min(float64(now-s.spanStart)/stepsPerSpan, max(ampleStep, keep.Time/stepsPerTime))
		s.stepEnd = now + max(minStep, int64(step))
	}
	return newEpoch
}

// Sampling is the chance that a request for an unknown name is remembered.
func (s *Stream) Sampling() float64 { return 1 / s.names.Weight() }

// Unknown is how many requests so far were for names that it did not remember.
func (s *Stream) Unknown() int64 { return s.names.Unknown() }

// Novelty is the share of the latest requests that were for unknown names.
func (s *Stream) Novelty() float64 {
	const latest = 8 // periods
	var novel, all float64
	periods := s.histories[Memory].periods
	for _, p := range periods[max(0, len(periods)-latest):] {
		novel, all = novel+p.novel, all+p.total
	}
	return novel / max(all, 1)
}

// Clock is the number of requests so far.
func (s *Stream) Clock() float64 { return float64(s.names.Clock()) }

// Span is how many requests the counts cover, at the middle of the step.
func (s *Stream) Span() float64 { return s.middle() - float64(s.spanStart) }

// Since is how long before the middle of the step a time was. Time 0 is the
// beginning, which limits nothing, so that gives +Inf.
func (s *Stream) Since(time float64) float64 {
	if time == 0 {
		return math.Inf(1)
	}
	return s.middle() - time
}

func (s *Stream) middle() float64 { return float64(s.names.Clock()+s.stepStart) / 2 }
