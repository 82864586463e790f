package learn

import (
	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live/internal/names"
)

// queue gathers requests, whose names are much quicker to look up together.
type queue struct {
	length int
	keys   [names.Batch]uint64
	rest   [names.Batch]queued
	pasts  [names.Batch]names.Past
}

type queued struct {
	class        *Class
	size, charge uint16
}

// Add records a request of one of the stream's classes. When it returns true,
// the caller must call [Stream.Flush] before adding another.
func (s *Stream) Add(c *Class, r *analysis.Request) (full bool) {
	q := &s.queue
	q.keys[q.length], q.rest[q.length] = r.Key, queued{c, r.Size, r.Charge}
	q.length++
	return q.length == names.Batch
}

// Flush takes in the requests added, and reports whether the step is now long
// enough to end.
func (s *Stream) Flush() (due bool) {
	q := &s.queue
	s.names.Request(q.keys[:q.length], &q.pasts)
	for i := range q.rest[:q.length] {
		r, past := &q.rest[i], &q.pasts[i]
		c, m := r.class, mass{1, float64(r.size), float64(r.charge)}
		c.step.plain.at(byCount.bucket(int64(past.Before)+int64(past.During))).add(m, 1)
		c.epoch.plain.at(byCount.bucket(int64(past.During))).add(m, 1)
		c.gaps.at(byGap.bucket(past.Gap)).add(m, 1)
		if past.Weight > 1 {
			c.addSampled(past, m)
		}
	}
	q.length = 0
	return s.names.Clock() >= s.stepEnd
}
