package flash

import (
	"slices"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/log"
	"github.com/chestore/chestore/store/flash/internal/read"
)

// answersAtOnce keeps the client's turns short.
const answersAtOnce = 64

// Answer is how a Fetch ended.
type Answer struct {
	// Name, CanBePrefix and MustBeFresh are the Interest's.
	Name                     ndn.Name
	CanBePrefix, MustBeFresh bool

	Result store.Result
	// Only if the Result is Found, Wire is the packet and Data what it says. The
	// Freshness of that is what is left of the period.
	Wire []byte
	Data ndn.Data
	// RunBytes is about how much of the object a reader has gone through in order, up to this chunk.
	RunBytes int64

	buffer *read.Load // what Wire points into, until it is released
}

// answerWaiting gives the client the answers that had to be read.
func (s *Store) answerWaiting(results []read.Result) {
	s.answering.RLock()
	defer s.answering.RUnlock()
	view, answers := s.log.View(), make([]Answer, len(results))
	for i := range results {
		r := &results[i]
		answers[i].miss(&r.Request)
		if r.Load != nil {
			s.answerFrom(r.Load, &r.Request, &view, &answers[i])
		}
	}
	for part := range slices.Chunk(answers, answersAtOnce) {
		s.client.Answered(part)
	}
}

// answerFrom turns a miss into what a load has for it.
func (s *Store) answerFrom(l *read.Load, r *read.Request, v *log.View, a *Answer) {
	a.RunBytes = l.RunBytes
	if record, at, ok := l.Record(r.ID); ok && a.take(record, r, v) {
		s.log.Forget(l.File, at, record.Wire == nil)
	}
}

func (a *Answer) miss(r *read.Request) {
	*a = Answer{}
	a.Name, a.CanBePrefix, a.MustBeFresh = r.Name, r.CanBePrefix, r.MustBeFresh
}

// take checks a sound record against the request. It reports whether the record
// will never answer again, because it is malformed or has been erased.
func (a *Answer) take(record format.Record, r *read.Request, v *log.View) (void bool) {
	data := &a.Data
	if data.Parse(record.Wire) != nil {
		return true
	}
	if !matches(r, data.Name, record.Wire) {
		return false
	}
	if v.Erased(data.Name, record.Arrival) {
		return true
	}
	data.Freshness = v.FreshnessLeft(data.Freshness, record.Arrival)
	if r.MustBeFresh && data.Freshness == 0 {
		a.Result = store.Stale
	} else {
		a.Result, a.Wire = store.Found, record.Wire
	}
	return false
}

// matches is what keeps a colliding hash from giving a wrong answer.
func matches(r *read.Request, name ndn.Name, wire []byte) bool {
	switch {
	case r.HasDigest:
		asked, digest := r.Name.Last()
		return name.Equal(asked) && ndn.HasDigest(wire, digest.Value)
	case r.CanBePrefix:
		return name.HasPrefix(r.Name)
	}
	return name.Equal(r.Name)
}
