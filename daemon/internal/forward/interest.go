package forward

import (
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/store"
)

// A retransmission is passed on after a delay that doubles between these bounds.
const (
	firstBackoff = 10 * time.Millisecond
	lastBackoff  = 250 * time.Millisecond
)

// tryHit answers an Interest from memory if it can, under the shared lock.
func (b *batch) tryHit(a arrival) bool {
	path := b.pathOf(a)
	if b.dead.Has(b.now, a.interest.Name, a.interest.Nonce) {
		return false
	}
	wire, result := b.findInMemory(a, path)
	if result == store.Found {
		b.replies = append(b.replies, face.Packet{Face: a.Face, Wire: wire, Link: hitHeaders(a, path)})
	}
	return result == store.Found
}

// onInterest is an admitted Interest's whole way through the node. It looks in
// memory again, since the Data may have come between the two passes.
func (b *batch) onInterest(a arrival) {
	if b.dead.Has(b.now, a.interest.Name, a.interest.Nonce) {
		b.refuse(a, DropLoop, ndn.NackDuplicate)
		return
	}
	path, outcome := b.pathOf(a), analysis.Miss
	switch wire, result := b.findInMemory(a, path); result {
	case store.Found:
		b.send(a.Face, wire, new(hitHeaders(a, path)))
		return
	case store.Stale:
		outcome = analysis.Stale
	}
	switch e := b.pit.Find(a.interest); {
	case e != nil && e.Loops(a.Face, a.interest.Nonce):
		b.refuse(a, DropLoop, ndn.NackDuplicate)
	case e != nil && e.InFrom(a.Face) != nil:
		b.retransmit(e, a)
	case !b.roomInPIT(a, path, outcome):
	case e != nil:
		b.aggregate(e, a, path)
	default:
		b.startFetch(a, path, outcome)
	}
}

// findInMemory records a hit if it finds one, and leaves the caller to send it.
func (b *batch) findInMemory(a arrival, path analysis.Path) ([]byte, store.Result) {
	if path == analysis.Relayed {
		return nil, store.Absent
	}
	b.hits = append(b.hits, store.Hit{})
	hit := &b.hits[len(b.hits)-1]
	result := b.memory.Find(b.now, a.interest, hit)
	if result != store.Found {
		b.hits = b.hits[:len(b.hits)-1]
		return nil, result
	}
	b.observe(hit.ID, len(hit.Wire), true, hit.Class, analysis.MemoryHit, path)
	return hit.Wire, result
}

func hitHeaders(a arrival, path analysis.Path) ndn.Link {
	return ndn.Link{PitToken: a.Link.PitToken, PeerHit: path == analysis.ForPeer}
}

// roomInPIT refuses the Interest if there is none. That is a miss like any
// other Interest that gets no Data.
func (b *batch) roomInPIT(a arrival, path analysis.Path, outcome analysis.Outcome) bool {
	why := DropPITFull
	if forFace, inTable := b.pit.Room(a.Face, len(a.Wire)); !forFace {
		why = DropPITFace
	} else if inTable {
		return true
	}
	b.unanswered(a.interest.Name, &pit.In{Outcome: outcome, Path: path})
	b.refuse(a, why, ndn.NackCongestion)
	return false
}

func (b *batch) startFetch(a arrival, path analysis.Path, outcome analysis.Outcome) {
	e := b.pit.Add(a.interest)
	b.join(e, a, path, outcome)
	if !b.askFlash(e) {
		b.fetch(e, attempt{a.interest.Nonce, a.Link.CongestionMark})
	}
}

func (b *batch) aggregate(e *pit.Entry, a arrival, path analysis.Path) {
	b.count(e.Interest.Name, b.join(e, a, path, analysis.Aggregated))
	// While views differ, two peers can each take the other for the owner.
	// Waiting on each other would get them nothing.
	if path == analysis.ForPeer && e.State == pit.AskedPeer {
		b.fetch(e, freshAttempt())
		return
	}
	b.pit.Schedule(e)
}

// retransmit handles a face that asks again. It gets no second result.
func (b *batch) retransmit(e *pit.Entry, a arrival) {
	in := e.InFrom(a.Face)
	if in.Nonce != a.interest.Nonce {
		b.dead.Add(b.now, e.Interest.Name, in.Nonce)
	}
	b.renew(e, in, a)
	if e.State == pit.AskedFlash || e.State != pit.Unsent && b.now.Sub(e.Latest().Sent) < e.Backoff {
		b.drop(DropSuppressed)
		b.pit.Schedule(e)
		return
	}
	e.Backoff = min(2*e.Backoff, lastBackoff)
	b.fetch(e, attempt{a.interest.Nonce, a.Link.CongestionMark})
}

func (b *batch) join(e *pit.Entry, a arrival, path analysis.Path, outcome analysis.Outcome) *pit.In {
	in := b.pit.Join(e, a.Face, len(a.Wire))
	in.Path, in.Outcome = path, outcome
	b.renew(e, in, a)
	return in
}

// renew makes a record that of the Interest that has arrived.
func (b *batch) renew(e *pit.Entry, in *pit.In, a arrival) {
	i := a.interest
	expiry := b.now.Add(min(i.Lifetime, b.limits.Lifetime))
	if last := e.Expiry(); !last.IsZero() && expiry.After(last) {
		e.Adopt(i)
	}
	in.Nonce, in.Expiry, in.Cut = i.Nonce, expiry, i.Lifetime > b.limits.Lifetime
	in.SetToken(a.Link.PitToken)
}
