package engine

import (
	"slices"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/store"
)

// findHits is the first pass, which changes no table. It borrows the hits from
// the store, and leaves the other packets in arrivals.
func (b *batch) findHits(packets []face.Packet) (lent []store.Hit) {
	b.mu.RLock()
	defer b.mu.RUnlock()
	b.lookUp(b.admit(packets))
	lent = b.hits
	if len(lent) > 0 {
		b.memory.Lend(lent)
		b.answerHits()
	}
	b.expectData()
	b.report()
	return lent
}

func (b *batch) expectData() {
	b.expected = b.expected[:0]
	for _, a := range b.arrivals {
		if a.Wire[0] == ndn.TypeData {
			b.expected = append(b.expected, a.Wire)
		}
	}
	b.memory.Expect(b.expected)
}

// lookUp searches memory for those of the arrivals' Interests that it may answer.
func (b *batch) lookUp(interests []ndn.Interest) {
	b.sought, b.keptAtLookUp = b.sought[:0], b.kept
	seen, n := b.dead.HasEach(b.now, interests), 0
	for _, a := range b.arrivals {
		if a.interest == nil {
			continue
		}
		if !seen[n] && !b.noServe && a.path != analysis.Relayed {
			b.sought = append(b.sought, a.interest)
		}
		n++
	}
	b.hits = b.memory.FindAll(b.now, b.sought, b.hits)
	for i := len(b.hits) - 1; b.flash != nil && i >= 0; i-- {
		if b.outranked(&b.hits[i]) {
			b.hits = slices.Delete(b.hits, i, i+1)
		}
	}
}

// answerHits replaces the arrivals that are hits by their replies.
func (b *batch) answerHits() {
	left, hits := b.arrivals[:0], b.hits
	for _, a := range b.arrivals {
		if len(hits) == 0 || hits[0].Interest != a.interest {
			left = append(left, a)
			continue
		}
		b.observeHit(&hits[0], a.path)
		b.reply(a, hits[0].Wire)
		hits = hits[1:]
	}
	b.arrivals = left
}

// reply answers an Interest with a borrowed packet, once the lock is released.
func (b *batch) reply(a arrival, wire []byte) {
	b.replies = append(b.replies, face.Packet{})
	r := &b.replies[len(b.replies)-1]
	r.Face, r.Wire = a.Face, wire
	a.markHit(&r.Link)
}

// markHit sets the headers of a hit's reply. It works in place, since copying
// headers that have just been built stalls the processor.
func (a arrival) markHit(reply *ndn.Link) {
	reply.PitToken, reply.PeerHit = a.Link.PitToken, a.path == analysis.ForPeer
	reply.IncomingFaceID = cameBy(a.Face, nil)
}

// sendLent writes hits straight from the store, with no lock held.
func (b *batch) sendLent(lent []store.Hit) {
	if len(lent) > 0 {
		b.sendReplies()
		b.memory.Return(lent)
	}
}

func (b *batch) sendReplies() {
	face.SendAll(b.replies)
	b.replies = b.replies[:0]
}
