package flash

import (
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
	// Wire is the packet, if one was found, and Freshness what is left of its period.
	Wire      []byte
	Freshness time.Duration
}

// request is a Fetch that waits for its record.
type request struct {
	chunk
	// name is the Interest's, and digest the component that it may end in.
	name, digest             ndn.Name
	canBePrefix, mustBeFresh bool
	since                    time.Duration // in watched time
}

// Fetch looks for Data that answers a parsed Interest, of which it keeps no
// part. If it returns false, the store has none or cannot read it in time.
// Otherwise [Client.Answered] gets one answer for it, on another goroutine,
// within 2 seconds even if the device hangs.
//
// An Interest finds Data of exactly its name. With CanBePrefix it also finds
// segment 0 of the object of that name.
func (s *Store) Fetch(interest *ndn.Interest) bool {
	name, digest := interest.Target()
	if s.fetch(interest, name) {
		return true
	}
	if !interest.CanBePrefix || digest != nil {
		return false
	}
	// Segment 0, under each of the three naming conventions.
	for _, first := range [...]string{"\x32\x01\x00", "\x21\x01\x00", "\x08\x02\x00\x00"} {
		if s.fetch(interest, append(slices.Clip(name), first...)) {
			return true
		}
	}
	return false
}

// fetch starts to read the Data of one name for an Interest.
func (s *Store) fetch(interest *ndn.Interest, name ndn.Name) bool {
	c := chunkOf(chunking.Identify(name))
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return false
	}
	l, p, held := s.loadFor(c)
	if l == nil {
		if held {
			s.counts.SkippedReads++
		}
		return false
	}
	r := request{
		chunk: c, name: slices.Clone(interest.Name), since: s.reads.watched,
		canBePrefix: interest.CanBePrefix, mustBeFresh: interest.MustBeFresh,
	}
	r.digest = r.name[min(len(name), len(r.name)):]
	s.enqueue(l, r)
	s.hit(p, c)
	return true
}

// view is what decides, apart from a record itself, whether it may answer.
type view struct {
	now, staleBefore time.Duration
	erased           tombstones
}

func (r *request) miss() Answer {
	return Answer{Name: r.name, CanBePrefix: r.canBePrefix, MustBeFresh: r.mustBeFresh}
}

// matches is what keeps a colliding hash from giving a wrong answer.
func (r *request) matches(name ndn.Name, wire []byte) bool {
	switch {
	case len(r.digest) > 0:
		digest, _ := r.digest.First()
		return name.Equal(r.name[:len(r.name)-len(r.digest)]) && ndn.HasDigest(wire, digest.Value)
	case r.canBePrefix:
		return name.HasPrefix(r.name)
	}
	return name.Equal(r.name)
}

// answer checks a sound record against the request. It reports whether the record has been erased.
func (r *request) answer(record format.Record, v view) (a Answer, erased bool) {
	a = r.miss()
	var data ndn.Data
	if data.Parse(record.Wire) != nil || !r.matches(data.Name, record.Wire) {
		return a, false
	}
	if v.erased.cover(data.Name, record.Arrival) {
		return a, true
	}
	if record.Arrival >= v.staleBefore && record.Arrival <= v.now {
		a.Freshness = max(data.Freshness-(v.now-record.Arrival), 0)
	}
	if r.mustBeFresh && a.Freshness == 0 {
		a.Result = store.Stale
	} else {
		a.Result, a.Wire = store.Found, record.Wire
	}
	return a, false
}
