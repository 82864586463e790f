package store

import (
	"slices"
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/internal/prefetch"
	"github.com/chestore/chestore/ndn"
)

// Result is how a look-up ended.
type Result uint8

// The results.
const (
	Absent Result = iota
	Stale         // held, but ruled out by MustBeFresh
	Found
)

// Hit is a packet that answers an Interest. Wire points into the store.
type Hit struct {
	Interest *ndn.Interest
	Wire     []byte
	ID       chunking.ID
	Class    uint8
	// Ends is whether the packet names its object's final segment, and Last whether it is that.
	Ends, Last bool

	ref    ref
	holder uint8
}

// Find looks for Data that answers a parsed Interest, and describes it in hit
// if there is some. It changes nothing: pass the hits on to [Store.Touch].
func (s *Store) Find(now time.Time, interest *ndn.Interest, hit *Hit) Result {
	name, _ := interest.Target()
	held := s.table.exact(name)
	return s.match(now, interest, &held, hit)
}

// FindAll appends the hits of a batch of Interests, in their order. It is
// quicker than Find for each, because its waits for memory overlap.
func (s *Store) FindAll(now time.Time, interests []*ndn.Interest, hits []Hit) []Hit {
	hits = slices.Grow(hits, len(interests))
	for part := range slices.Chunk(interests, searchWidth) {
		var search search
		search.begin(&s.table, part)
		for i, interest := range part {
			hit := &hits[:len(hits)+1][len(hits)]
			if s.match(now, interest, search.result(&s.table, i), hit) == Found {
				hits = hits[:len(hits)+1]
				prefetch.Bytes(hit.Wire) // it arrives while the rest are matched
			}
		}
	}
	return hits
}

// match goes on from the packet that has the Interest's very name, if any has.
func (s *Store) match(now time.Time, interest *ndn.Interest, p *packet, hit *Hit) Result {
	freshAfter := neverFresh
	if interest.MustBeFresh {
		freshAfter = instant(now.Sub(s.epoch))
	}
	name, digest := interest.Target()
	if interest.CanBePrefix && digest == nil && (p.ref == 0 || interest.MustBeFresh && p.freshUntil <= freshAfter) {
		*p = s.table.packet(s.table.discover(name, freshAfter))
	}
	switch {
	case p.ref == 0 || digest != nil && !ndn.HasDigest(p.wire, digest):
		return Absent
	case interest.MustBeFresh && p.freshUntil <= freshAfter:
		return Stale
	}
	s.describe(hit, p)
	hit.Interest = interest
	return Found
}

func (s *Store) describe(hit *Hit, p *packet) {
	hit.ID = chunking.Identify(p.nameIn(p.wire))
	hit.Wire, hit.Class = p.wire, p.class
	hit.ref, hit.holder, hit.Ends, hit.Last = p.ref, p.holder, p.placing&namesEnd != 0, p.placing&atEnd != 0
	if len(s.former) > 0 && s.holders[p.holder].former {
		hit.Class = s.classOf(p.nameIn(p.wire))
	}
}
