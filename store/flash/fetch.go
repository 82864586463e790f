package flash

import (
	"slices"
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash/internal/format"
)

// Answer is how a Fetch ended. The other fields are set if Result is [store.Found].
type Answer struct {
	Result store.Result
	// Wire is the packet, and Data points into it. Both are valid only during the callback.
	Wire []byte
	// Data.Freshness is what is left of the packet's period, and 0 if it is stale.
	Data ndn.Data
}

// request is a Fetch that waits for its record.
type request struct {
	chunk
	name, digest []byte
	// underName is whether name is the object's, which leaves out the segment.
	underName, mustBeFresh bool
	since                  time.Time
	done                   func(Answer)
}

// Fetch looks for Data that answers a parsed Interest, of which it keeps no
// part. If it returns false, the store has none or cannot read it in time.
// Otherwise done is called exactly once, from another goroutine, within about
// a second even if the device hangs. It should not block.
//
// An Interest finds Data of exactly its name. With CanBePrefix it also finds
// segment 0 of the object of that name.
func (s *Store) Fetch(interest *ndn.Interest, done func(Answer)) bool {
	name, digest := interest.Target()
	r := request{name: name, digest: digest, mustBeFresh: interest.MustBeFresh, done: done}
	if s.fetch(r, name) {
		return true
	}
	if !interest.CanBePrefix || digest != nil {
		return false
	}
	r.underName = true
	for _, first := range [...]string{"\x32\x01\x00", "\x21\x01\x00", "\x08\x02\x00\x00"} { // by naming convention
		if s.fetch(r, append(slices.Clip(name), first...)) {
			return true
		}
	}
	return false
}

func (s *Store) fetch(r request, name ndn.Name) bool {
	r.chunk = chunkOf(chunking.Identify(name))
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return false
	}
	l, p, held := s.loadFor(r.chunk)
	if l == nil {
		if held {
			s.counts.SkippedReads++
		}
		return false
	}
	own := request{
		chunk: r.chunk, name: slices.Clone(r.name), digest: slices.Clone(r.digest),
		underName: r.underName, mustBeFresh: r.mustBeFresh, since: time.Now(), done: r.done,
	}
	s.enqueue(l, own)
	s.hit(p, r.chunk)
	return true
}

// view is what decides, apart from a record itself, whether it may answer.
type view struct {
	now, staleBefore time.Duration
	erased           tombstones
}

// answer checks a sound record against the request. It reports whether the record has been erased.
func (r *request) answer(record format.Record, v view) (a Answer, erased bool) {
	if a.Data.Parse(record.Wire) != nil {
		return Answer{}, false
	}
	name := a.Data.Name
	if v.erased.cover(name, record.Arrival) {
		return Answer{}, true
	}
	if r.underName {
		name, _ = name.Last()
	}
	if !name.Equal(r.name) || r.digest != nil && !ndn.HasDigest(record.Wire, r.digest) {
		return Answer{}, false
	}
	a.Data.Freshness = max(a.Data.Freshness-(v.now-record.Arrival), 0)
	if record.Arrival < v.staleBefore || record.Arrival > v.now {
		a.Data.Freshness = 0
	}
	if r.mustBeFresh && a.Data.Freshness == 0 {
		return Answer{Result: store.Stale}, false
	}
	a.Result, a.Wire = store.Found, record.Wire
	return a, false
}
