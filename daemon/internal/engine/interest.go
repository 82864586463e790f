package engine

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
func (b *batch) onInterest(a *arrival) {
	seen := b.dead.Has(b.now, a.key, a.interest.Nonce)
	outcome := b.lookAgain(a, seen)
	if outcome == analysis.MemoryHit {
		return
	}
	switch e := b.pit.Find(a.interest, a.key); {
	case seen || e != nil && e.Loops(a.Face, a.interest.Nonce):
		b.refuseLoop(a)
	case e != nil && e.InFrom(a.Face) != nil:
		b.retransmit(e, a)
	case !b.roomInPIT(a, outcome):
	case e != nil:
		b.aggregate(e, a, outcome)
	default:
		b.startFetch(a, outcome)
	}
}

// lookAgain answers from memory if the Data has come since the first pass. An
// Interest that has been seen before is answered too, since its Data may have
// been lost on the way, but it gets no second result.
func (b *batch) lookAgain(a *arrival, seen bool) analysis.Outcome {
	if a.path == analysis.Relayed || b.noServe || !seen && b.surelyAbsent(a) {
		return analysis.Miss
	}
	if len(b.offers) > 0 {
		b.memoryMu.Lock()
		b.insertOffers()
		b.memoryMu.Unlock()
	}
	b.memoryMu.RLock()
	defer b.memoryMu.RUnlock()
	b.hits = append(b.hits[:0], store.Hit{})
	hit := &b.hits[0]
	switch result := b.memory.Find(b.time, a.interest, hit); {
	case result == store.Stale:
		return analysis.Stale
	case result == store.Absent || !seen && b.outranked(hit):
		return analysis.Miss
	case !seen:
		b.touch(b.hits)
		b.countHit(hit, a.path)
	}
	a.markHit(b.sendCopy(a.Face, hit.Wire))
	return analysis.MemoryHit
}

// surelyAbsent reports whether an Interest that the first pass has not answered can only
// have missed, and no Data that it would match has come since.
func (b *batch) surelyAbsent(a *arrival) bool {
	_, digest := a.interest.Target()
	return !a.interest.MustBeFresh && !a.interest.CanBePrefix && digest == nil && !b.offered.mayHave(a.key, b.insertedAtLookUp)
}

func (b *batch) refuseLoop(a *arrival) {
	if b.strategies.For(a.interest.Name).ExpectsAnswers() {
		b.refuse(a, DropLoop, ndn.NackDuplicate)
	} else {
		b.drop(DropLoop)
	}
}

// roomInPIT refuses the Interest if there is none. That is a miss like any
// other Interest that gets no Data.
func (b *batch) roomInPIT(a *arrival, outcome analysis.Outcome) bool {
	why := DropPITFull
	if forFace, inTable := b.pit.Room(a.Face, len(a.Wire)); !forFace {
		why = DropPITFace
	} else if inTable {
		return true
	}
	b.unanswered(a.interest.Name, &pit.In{Outcome: outcome, Path: a.path, Looped: a.looped})
	b.refuse(a, why, ndn.NackCongestion)
	return false
}

func (b *batch) startFetch(a *arrival, outcome analysis.Outcome) {
	outcome, reading := b.askFlash(a, outcome)
	if outcome == analysis.FlashHit {
		return
	}
	e := b.pit.Add(a.interest, a.key)
	in := b.join(e, a, outcome)
	if reading {
		e.State = pit.AskedFlash
	} else {
		b.fetchFor(e, in, onChange)
	}
	b.settle(e)
}

// aggregate handles a face that asks for what another has. Its result is open
// until it gets Data, or has to fetch after all.
func (b *batch) aggregate(e *pit.Entry, a *arrival, outcome analysis.Outcome) {
	in := b.join(e, a, outcome)
	if e.State != pit.AskedFlash {
		b.fetchFor(e, in, onChange)
	}
	b.settle(e)
}

// retransmit handles a face that asks again. It gets no second result.
func (b *batch) retransmit(e *pit.Entry, a *arrival) {
	in := e.InFrom(a.Face)
	renewed := in.Nonce != a.interest.Nonce
	if renewed {
		b.dead.Add(b.now, e.Key, in.Nonce)
	}
	b.renew(e, in, a)
	if e.State == pit.AskedFlash || len(e.Out) > 0 && b.now.Sub(e.Latest().Sent) < e.Backoff {
		b.drop(DropSuppressed)
		// Forwarders that wait on each other find out by passing their joiners
		// on, so among several askers this one must have its turn later.
		in.Passed = in.Passed && (!renewed || len(e.In) == 1)
	} else {
		e.Backoff = min(2*e.Backoff, lastBackoff)
		b.fetchFor(e, in, onRetransmission)
	}
	b.settle(e)
}

func (b *batch) join(e *pit.Entry, a *arrival, outcome analysis.Outcome) *pit.In {
	in := b.pit.Join(e, a.Face, len(a.Wire))
	in.Path, in.Outcome, in.Looped = a.path, outcome, a.looped
	b.renew(e, in, a)
	return in
}

// renew makes a record that of the Interest that has arrived. A next hop that
// has only just refused one like it is not tried again.
func (b *batch) renew(e *pit.Entry, in *pit.In, a *arrival) {
	in.Adopt(a.interest, a.Link.PitToken)
	in.NextHop = a.Link.NextHopFaceID
	in.Lifetime, in.Cut = min(a.interest.Lifetime, b.limits.Lifetime), a.interest.Lifetime > b.limits.Lifetime
	in.Expiry, in.Marked = b.now.Add(in.Lifetime), a.Link.CongestionMark != 0
	for i := range e.Out {
		if out := &e.Out[i]; refusesToo(out, in) && b.now.Sub(out.Sent) < lastBackoff {
			in.Refuse(out.Face, out.Nack)
		}
	}
}
