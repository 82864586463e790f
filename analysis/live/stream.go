package live

import (
	"time"

	"github.com/chestore/chestore/analysis/live/internal/learn"
)

// maxSpanTimes is the longest epoch in characteristic times, however long the
// window. More would add no accuracy, and overflow counts that still matter.
const maxSpanTimes = 1000

// stream ties a learner, which counts time in requests, to the clock.
type stream struct {
	*learn.Stream
	epochBegan time.Time
}

// assign returns s, or a new stream if s is nil, set up for those classes of p.
func (s *stream) assign(p *pool, classes []*learn.Class, maxBytes int) *stream {
	if s == nil {
		s = &stream{Stream: learn.NewStream()}
	}
	if p.budget.Flash > 0 {
		s.UseFlash(p.config.FlashOverhead)
	}
	s.Assign(classes, maxBytes)
	return s
}

// spanTimes is the shortest epoch in characteristic times. A long one blurs
// the order of requests, as Che should; a short one makes for a denser sample.
func (s *stream) spanTimes() float64 { return 2 + 2*s.Sampling() }

// endStep ends a step, and lets the epoch end too if it has lasted for least.
func (s *stream) endStep(keep learn.Retention, now time.Time, least time.Duration) {
	if s.epochBegan.IsZero() {
		s.epochBegan = now
	}
	if now.Sub(s.epochBegan) < least {
		keep.Epoch = max(keep.Epoch, maxSpanTimes*keep.Time)
	}
	if s.EndStep(keep) {
		s.epochBegan = now
	}
}
