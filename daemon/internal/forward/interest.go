package forward

import (
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
)

// A retransmission is passed on after a delay that doubles between these bounds.
const (
	firstBackoff = 10 * time.Millisecond
	lastBackoff  = 250 * time.Millisecond
)

// onInterest is the way through the node of an Interest that was no hit.
func (b *batch) onInterest(a arrival) {
	if b.dead.Has(b.now, a.interest.Name, a.interest.Nonce) {
		b.refuse(a, DropLoop, ndn.NackDuplicate)
		return
	}
	outcome := b.lookAgain(a)
	if outcome == analysis.MemoryHit {
		return
	}
	switch e := b.pit.Find(a.interest); {
	case e != nil && e.Loops(a.Face, a.interest.Nonce):
		b.refuse(a, DropLoop, ndn.NackDuplicate)
	case e != nil && e.InFrom(a.Face) != nil:
		b.retransmit(e, a)
	case !b.roomInPIT(a, outcome):
	case e != nil:
		b.aggregate(e, a)
	default:
		b.startFetch(a, outcome)
	}
}

// lookAgain answers from memory if the Data has come since the first pass.
func (b *batch) lookAgain(a arrival) analysis.Outcome {
	if a.path == analysis.Relayed {
		return analysis.Miss
	}
	switch b.memory.Find(b.now, a.interest, &b.hit) {
	case store.Found:
		b.hits = append(b.hits, b.hit)
		b.observeHit(&b.hit, a.path)
		var headers ndn.Link
		a.markHit(&headers)
		b.send(a.Face, b.hit.Wire, &headers)
		return analysis.MemoryHit
	case store.Stale:
		return analysis.Stale
	}
	return analysis.Miss
}

// roomInPIT refuses the Interest if there is none. That is a miss like any
// other Interest that gets no Data.
func (b *batch) roomInPIT(a arrival, outcome analysis.Outcome) bool {
	why := DropPITFull
	if forFace, inTable := b.pit.Room(a.Face, len(a.Wire)); !forFace {
		why = DropPITFace
	} else if inTable {
		return true
	}
	b.unanswered(a.interest.Name, &pit.In{Outcome: outcome, Path: a.path})
	b.refuse(a, why, ndn.NackCongestion)
	return false
}

func (b *batch) startFetch(a arrival, outcome analysis.Outcome) {
	outcome, reading := b.askFlash(a, outcome)
	if outcome == analysis.FlashHit {
		return
	}
	e := b.pit.Add(a.interest)
	b.join(e, a, outcome)
	if reading {
		e.State = pit.AskedFlash
		b.pit.Schedule(e)
		return
	}
	b.fetch(e, attempt{a.interest.Nonce, a.Link.CongestionMark})
}

func (b *batch) aggregate(e *pit.Entry, a arrival) {
	b.count(e.Interest.Name, b.join(e, a, analysis.Aggregated))
	// While views differ, two peers can each take the other for the owner.
	// Waiting on each other would get them nothing.
	if a.path == analysis.ForPeer && e.State == pit.AskedPeer {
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

func (b *batch) join(e *pit.Entry, a arrival, outcome analysis.Outcome) *pit.In {
	in := b.pit.Join(e, a.Face, len(a.Wire))
	in.Path, in.Outcome = a.path, outcome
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
