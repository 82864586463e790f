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

// tryHit is the start of onInterest, as far as it goes under the shared lock.
// It reports whether the Interest has been dealt with.
func (b *batch) tryHit(p *face.Packet) bool {
	if !b.admitInterest(p) {
		return true
	}
	path := b.pathOf(p)
	return path != analysis.Relayed && b.answerFromMemory(p, path) == store.Found
}

// onInterest is an Interest's whole way through the node. It looks in memory
// again, since the Data may have come between the two passes.
func (b *batch) onInterest(p *face.Packet) {
	if !b.admitInterest(p) {
		return
	}
	path, outcome := b.pathOf(p), analysis.Miss
	if path != analysis.Relayed {
		switch b.answerFromMemory(p, path) {
		case store.Found:
			return
		case store.Stale:
			outcome = analysis.Stale
		}
	}
	switch e := b.pit.Find(&b.interest); {
	case e != nil && e.Loops(p.Face, b.interest.Nonce):
		b.refuse(p, DropLoop, ndn.NackDuplicate)
	case e != nil && e.InFrom(p.Face) != nil:
		b.retransmit(e, p)
	case !b.roomInPIT(p, path, outcome):
	case e != nil:
		b.aggregate(e, p, path)
	default:
		b.startFetch(p, path, outcome)
	}
}

func (b *batch) answerFromMemory(p *face.Packet, path analysis.Path) store.Result {
	b.hits = append(b.hits, store.Hit{})
	hit := &b.hits[len(b.hits)-1]
	result := b.memory.Find(b.now, &b.interest, hit)
	if result != store.Found {
		b.hits = b.hits[:len(b.hits)-1]
		return result
	}
	b.send(p.Face, hit.Wire, &ndn.Link{PitToken: p.Link.PitToken, PeerHit: path == analysis.ForPeer})
	b.observe(hit.ID, len(hit.Wire), true, hit.Class, analysis.MemoryHit, path)
	return result
}

// roomInPIT refuses the Interest if there is none. That is a miss like any
// other Interest that gets no Data.
func (b *batch) roomInPIT(p *face.Packet, path analysis.Path, outcome analysis.Outcome) bool {
	why := DropPITFull
	if forFace, inTable := b.pit.Room(p.Face, len(p.Wire)); !forFace {
		why = DropPITFace
	} else if inTable {
		return true
	}
	b.unanswered(b.interest.Name, &pit.In{Outcome: outcome, Path: path})
	return b.refuse(p, why, ndn.NackCongestion)
}

func (b *batch) startFetch(p *face.Packet, path analysis.Path, outcome analysis.Outcome) {
	e := b.pit.Add(&b.interest)
	b.join(e, p, path, outcome)
	if !b.askFlash(e) {
		b.fetch(e, attempt{b.interest.Nonce, p.Link.CongestionMark})
	}
}

func (b *batch) aggregate(e *pit.Entry, p *face.Packet, path analysis.Path) {
	b.count(e.Interest.Name, b.join(e, p, path, analysis.Aggregated))
	// While views differ, two peers can each take the other for the owner.
	// Waiting on each other would get them nothing.
	if path == analysis.ForPeer && e.State == pit.AskedPeer {
		b.fetch(e, freshAttempt())
		return
	}
	b.pit.Schedule(e)
}

// retransmit handles a face that asks again. It gets no second result.
func (b *batch) retransmit(e *pit.Entry, p *face.Packet) {
	in := e.InFrom(p.Face)
	if in.Nonce != b.interest.Nonce {
		b.dead.Add(b.now, e.Interest.Name, in.Nonce)
	}
	b.renew(e, in, p)
	if e.State == pit.AskedFlash || e.State != pit.Unsent && b.now.Sub(e.Latest().Sent) < e.Backoff {
		b.drop(DropSuppressed)
		b.pit.Schedule(e)
		return
	}
	e.Backoff = min(2*e.Backoff, lastBackoff)
	b.fetch(e, attempt{b.interest.Nonce, p.Link.CongestionMark})
}

func (b *batch) join(e *pit.Entry, p *face.Packet, path analysis.Path, outcome analysis.Outcome) *pit.In {
	in := b.pit.Join(e, p.Face, len(p.Wire))
	in.Path, in.Outcome = path, outcome
	b.renew(e, in, p)
	return in
}

// renew makes a record that of the Interest in hand.
func (b *batch) renew(e *pit.Entry, in *pit.In, p *face.Packet) {
	i := &b.interest
	expiry := b.now.Add(min(i.Lifetime, b.limits.Lifetime))
	if last := e.Expiry(); !last.IsZero() && expiry.After(last) {
		e.Adopt(i)
	}
	in.Nonce, in.Expiry, in.Cut = i.Nonce, expiry, i.Lifetime > b.limits.Lifetime
	in.SetToken(p.Link.PitToken)
}
