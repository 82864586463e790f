package flash

import (
	"runtime"
	"slices"
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash/internal/format"
)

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

	buffer *load // what Wire points into, until it is released
}

// request is a Fetch that waits for its record.
type request struct {
	chunk
	// name is the Interest's, which ends in an implicit digest if hasDigest is set.
	name                     ndn.Name
	hasDigest                bool
	canBePrefix, mustBeFresh bool
	since                    time.Duration // in watched time
}

// Fetch looks for Data that answers a parsed Interest, of which it keeps no
// part. [Store.Flush] must follow, once for a whole batch of Interests.
//
// If a record has to be read, Fetch reports so, and [Client.Answered] gets the
// answer on another goroutine, within 2 seconds even if the device hangs.
// Otherwise the answer is in a, and one that is Found needs [Store.Release].
// A chunk that cannot be read in time is Absent.
//
// An Interest finds Data of exactly its name. With CanBePrefix it also finds
// the first chunk of a recent object under that name, chosen as in memory, and
// segment 0 of any object of that very name.
func (s *Store) Fetch(now time.Time, interest *ndn.Interest, a *Answer) (reading bool) {
	name, digest := interest.Target()
	if !interest.CanBePrefix || digest != nil {
		return s.fetch(now, interest, name, a)
	}
	listed, stale := s.discover(now, interest)
	if listed != nil && interest.MustBeFresh { // the very name is listed too, if it is fresh
		return s.fetch(now, interest, listed, a)
	}
	// Segment 0 is sought under each of the three naming conventions.
	parent := slices.Clip(name)
	for _, name := range [...]ndn.Name{name, listed, append(parent, "\x32\x01\x00"...), append(parent, "\x21\x01\x00"...), append(parent, "\x08\x02\x00\x00"...)} {
		if name == nil {
			continue
		}
		if reading = s.fetch(now, interest, name, a); reading || a.Result != store.Absent {
			return reading
		}
	}
	if stale {
		a.Result = store.Stale
	}
	return false
}

// fetch looks for the Data of one name for an Interest.
func (s *Store) fetch(now time.Time, interest *ndn.Interest, name ndn.Name, a *Answer) (reading bool) {
	r := request{
		chunk: chunkOf(chunking.Identify(name)), name: interest.Name, hasDigest: len(interest.Name) > len(name),
		canBePrefix: interest.CanBePrefix, mustBeFresh: interest.MustBeFresh,
	}
	s.mu.Lock()
	v := s.view(s.clock.at(now))
	if record, pool, ok := s.staging.find(r.chunk); ok && !s.closed {
		record.Wire = slices.Clone(record.Wire)
		s.hit(s.pools[pool], r.chunk)
		s.mu.Unlock()
		r.answer(record, v, a)
		return false
	}
	l := s.loadFor(r.chunk, v.now)
	if reading = l != nil && !l.loaded; reading {
		s.enqueue(l, r)
		s.reads.leave(l)
	}
	s.mu.Unlock()
	if l == nil || reading {
		r.miss(a)
		return reading
	}
	if s.answerFrom(l, &r, v, a); a.Result == store.Found {
		a.buffer = l
	} else {
		s.locked(func() { s.reads.leave(l) })
	}
	return false
}

// Release ends the validity of answers that Fetch gave.
func (s *Store) Release(answers []Answer) {
	s.mu.Lock()
	for i := range answers {
		if l := answers[i].buffer; l != nil {
			s.reads.leave(l)
		}
	}
	s.mu.Unlock()
	// A reader that Flush has woken waits for this goroutine's processor, while the
	// device stands idle. It needs only a moment to start its read.
	if s.reads.unstarted.Load() > 0 {
		runtime.Gosched()
	}
}

// view is what decides, apart from a record itself, whether it may answer.
type view struct {
	now, staleBefore time.Duration
	erased           tombstones
}

func (s *Store) view(now time.Duration) view {
	return view{now: now, staleBefore: s.clock.staleBefore, erased: s.erased}
}

func (r *request) miss(a *Answer) {
	*a = Answer{}
	a.Name, a.CanBePrefix, a.MustBeFresh = r.name, r.canBePrefix, r.mustBeFresh
}

// matches is what keeps a colliding hash from giving a wrong answer.
func (r *request) matches(name ndn.Name, wire []byte) bool {
	switch {
	case r.hasDigest:
		asked, digest := r.name.Last()
		return name.Equal(asked) && ndn.HasDigest(wire, digest.Value)
	case r.canBePrefix:
		return name.HasPrefix(r.name)
	}
	return name.Equal(r.name)
}

// answer checks a sound record against the request. It reports whether the record
// will never answer again, because it is malformed or has been erased.
func (r *request) answer(record format.Record, v view, a *Answer) (void bool) {
	r.miss(a)
	data := &a.Data
	if data.Parse(record.Wire) != nil {
		return true
	}
	if !r.matches(data.Name, record.Wire) {
		return false
	}
	if v.erased.cover(data.Name, record.Arrival) {
		return true
	}
	if record.Arrival >= v.staleBefore && record.Arrival <= v.now {
		data.Freshness = max(data.Freshness-(v.now-record.Arrival), 0)
	} else {
		data.Freshness = 0
	}
	if r.mustBeFresh && data.Freshness == 0 {
		a.Result = store.Stale
	} else {
		a.Result, a.Wire = store.Found, record.Wire
	}
	return false
}
