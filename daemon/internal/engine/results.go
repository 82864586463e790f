package engine

import (
	"math"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
)

// A request is counted as soon as its result is known: a miss when it is sent on
// or ends without Data, and a hit when it gets Data without that. It is shown to the models
// only when it ends: they need the size of its Data.

// count gives a waiting request its one result, unless it has had it. A
// relayed request gets its result at the owner.
func (b *batch) count(name ndn.Name, in *pit.In) {
	if !in.Counted && in.Path != analysis.Relayed {
		results := b.classes[b.classOf(name)].Results
		b.results.add(&results.ByOutcome[in.Outcome])
		if in.Outcome == analysis.Miss && in.Looped {
			results.Looped.Add(1)
		}
	}
	in.Counted = true
}

// isManagement reports whether a request is a command for a neighbour, which is
// relayed like a request for an owner, but is no business of any cache.
func isManagement(name ndn.Name, in *pit.In) bool {
	return in.Path == analysis.Relayed && scopeOf(name) == localhop
}

func (b *batch) answered(e *pit.Entry, in *pit.In, d *delivery) {
	b.satisfied++
	if isManagement(e.Name, in) {
		return
	}
	b.count(e.Name, in)
	if d.link.PeerHit && in.Path != analysis.ForPeer && !in.Outcome.Hit() {
		b.peerHits++
	}
	b.observeData(d, e.MustBeFresh, in.Outcome, in.Path)
}

func (b *batch) unanswered(name ndn.Name, in *pit.In) {
	if isManagement(name, in) {
		return
	}
	b.count(name, in)
	b.observe(chunking.Identify(name), 0, false, b.classOf(name), in.Outcome, in.Path)
}

// observeData is for a request that a Data answers.
func (b *batch) observeData(d *delivery, mustBeFresh bool, outcome analysis.Outcome, path analysis.Path) {
	r := b.observe(d.id, len(d.wire), !d.link.NoCache && !b.classes[d.class].bypasses(), d.class, outcome, path)
	final, ends := chunking.SegmentNumber(d.data.FinalBlock)
	noteEnd(r, ends, ends && uint64(d.id.Segment) >= final)
	switch {
	case !mustBeFresh:
	case d.from == nil: // flash tells only what is left of the period
		noteFreshness(r, freshnessOf(d.wire))
	default:
		noteFreshness(r, d.data.Freshness)
	}
}

func (b *batch) countHit(hit *store.Hit, path analysis.Path) {
	b.results.add(&b.classes[hit.Class].Results.ByOutcome[analysis.MemoryHit])
	r := b.observe(hit.ID, len(hit.Wire), true, hit.Class, analysis.MemoryHit, path)
	noteEnd(r, hit.Ends, hit.Last)
	if hit.Interest.MustBeFresh {
		noteFreshness(r, freshnessOf(hit.Wire))
	}
}

func noteEnd(r *analysis.Request, ends, last bool) {
	if ends {
		r.Traits |= analysis.ObjectEnds
	}
	if last {
		r.Traits |= analysis.LastChunk
	}
}

// freshnessOf is the whole period of a stored packet.
func freshnessOf(wire []byte) time.Duration {
	var held ndn.Data
	_ = held.Parse(wire) // it was parsed when it came
	return held.Freshness
}

func noteFreshness(r *analysis.Request, period time.Duration) {
	r.Traits, r.FreshMillis = r.Traits|analysis.MustBeFresh, uint32(min(period.Milliseconds(), math.MaxUint32))
}

func (b *batch) observe(id chunking.ID, size int, storable bool, class uint8, outcome analysis.Outcome, path analysis.Path) *analysis.Request {
	b.requests = append(b.requests, analysis.Request{})
	r := &b.requests[len(b.requests)-1]
	r.Key, r.Object, r.Segment, r.Size = id.Key, id.Object, id.Segment, uint16(size)
	r.Class, r.Outcome, r.Path = class, outcome, path
	if storable {
		r.Charge = uint16(b.memory.Charge(size))
	}
	return r
}
