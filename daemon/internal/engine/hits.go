package engine

import (
	"slices"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/store"
)

// findHits is the first pass, which leaves the PIT alone. It borrows the hits from
// the store, and leaves the other packets in arrivals.
func (b *batch) findHits(packets []face.Packet) (lent []store.Hit) {
	b.mu.RLock()
	defer b.mu.RUnlock()
	b.admit(packets)
	b.seek()
	if len(b.sought) == 0 {
		return nil
	}
	b.lookUp()
	b.answerHits()
	b.report()
	return b.hits
}

// seek lists the Interests that memory may answer.
func (b *batch) seek() {
	b.sought = b.sought[:0]
	mayLoop := !b.dead.Empty(b.now)
	for i := range b.arrivals {
		a := &b.arrivals[i]
		if a.interest == nil {
			continue
		}
		if mayLoop {
			a.key = pit.KeyOf(a.interest.Name)
			b.dead.Expect(a.key, a.interest.Nonce)
		}
		if !b.noServe && a.path != analysis.Relayed {
			b.sought = append(b.sought, a.interest)
		}
	}
}

// lookUp searches memory. An Interest that has been here before is left to the second pass.
func (b *batch) lookUp() {
	b.memoryMu.RLock()
	defer b.memoryMu.RUnlock()
	b.insertedAtLookUp = b.inserted
	b.hits = b.memory.FindAll(b.time, b.sought, b.hits[:0])
	for i, next := 0, 0; i < len(b.arrivals); i++ {
		switch a := &b.arrivals[i]; {
		case a.interest == nil:
		case next == len(b.hits) || b.hits[next].Interest != a.interest:
			a.looped = b.memory.Looped(a.interest.Name)
		case a.key != 0 && b.dead.Has(b.now, a.key, a.interest.Nonce) || b.outranked(&b.hits[next]):
			b.hits = slices.Delete(b.hits, next, next+1)
		default:
			next++
		}
	}
	b.memory.Lend(b.hits)
	b.touch(b.hits)
}

// answerHits replaces the arrivals that are hits by their replies.
func (b *batch) answerHits() {
	left, hits := b.arrivals[:0], b.hits
	for i := range b.arrivals {
		a := &b.arrivals[i]
		if len(hits) == 0 || hits[0].Interest != a.interest {
			left = append(left, *a)
			continue
		}
		b.countHit(&hits[0], a.path)
		a.markHit(b.send(a.Face, hits[0].Wire))
		hits = hits[1:]
	}
	b.arrivals = left
}

// touch tells the tiers of hits in memory, under the hold of memoryMu in which they were found.
func (b *batch) touch(hits []store.Hit) {
	if len(hits) == 0 {
		return
	}
	b.memory.Touch(hits)
	if b.flash != nil {
		b.touchFlash(hits)
	}
}

// markHit sets the headers of a hit's reply.
func (a *arrival) markHit(reply *face.Packet) {
	reply.Link.PitToken, reply.Link.PeerHit = a.Link.PitToken, a.path == analysis.ForPeer
	reply.Link.IncomingFaceID = cameBy(a.Face, nil)
}

// sendLent writes hits straight from the store, with no lock held.
func (b *batch) sendLent(lent []store.Hit) {
	if len(lent) > 0 {
		b.flush()
		b.memory.Return(lent)
	}
}
