package engine

import (
	"slices"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// delivery is a Data, parsed into batch.data, on its way to those who wait.
type delivery struct {
	wire  []byte
	from  *face.Face // nil for flash
	link  ndn.Link
	id    chunking.ID
	class uint8
}

// hitOf is the result of an entry's nth asker, if it got the Data without a fetch.
func (d *delivery) hitOf(n int) analysis.Outcome {
	if d.from == nil && n == 0 {
		return analysis.FlashHit
	}
	return analysis.Aggregated
}

// onData is a Data's whole way through the node.
func (b *batch) onData(p *face.Packet) {
	if b.data.Parse(p.Wire) != nil {
		b.drop(DropMalformed)
		return
	}
	if !b.admitName(p, b.data.Name, b.data.Components()) {
		return
	}
	if b.data.Name.Equal(stillFetching) {
		b.onReassurance(p.Face)
		return
	}
	b.matched = b.pit.Match(b.matched[:0], &b.data, p.Wire)
	if !b.takesDataFrom(p.Face) {
		b.drop(DropUnsolicited)
		return
	}
	d := delivery{p.Wire, p.Face, p.Link, chunking.Identify(b.data.Name), b.classOf(b.data.Name)}
	if !p.Link.NoCache && !b.noAdmit && slices.ContainsFunc(b.matched, wantedHere) {
		b.keep(&d)
	} else {
		b.retire(&d)
	}
	if b.group.has(p.Face) {
		b.Counters.Group.BytesFromPeers.Add(uint64(len(p.Wire)))
	}
	b.satisfy(b.matched, &d)
}

// takesDataFrom reports whether the Data in hand is awaited, and comes from a face
// that was asked for it, is local, or is a next hop of its name.
func (b *batch) takesDataFrom(from *face.Face) bool {
	for _, e := range b.matched {
		if out := e.OutTo(from); out != nil {
			b.noteAnswered(out)
			b.measure(e, out)
			return true
		}
	}
	if len(b.matched) == 0 {
		return false
	}
	for r := range b.fib.Match(b.now, b.data.Name) {
		if r.Face == from {
			return true
		}
	}
	return from.Local()
}

// wantedHere is false for Data that only passes through from its owner.
func wantedHere(e *pit.Entry) bool {
	return anyAsker(e, func(in *pit.In) bool { return in.Path != analysis.Relayed })
}

func (b *batch) keep(d *delivery) {
	b.keepInMemory(d)
	if b.flash != nil {
		b.flash.Offer(b.classes[d.class].Pool, d.id, d.wire)
	}
}

// retire drops any older packet of a name whose latest one is not stored.
func (b *batch) retire(d *delivery) {
	b.touch()
	b.memory.Remove(b.data.Name)
	if b.flash != nil {
		b.flash.Offer(analysis.NoPool, d.id, nil)
	}
}

func (b *batch) keepInMemory(d *delivery) {
	b.touch()
	b.kept++
	b.memory.Insert(b.now, d.wire, &b.data, d.class)
}

// satisfy answers every face that waits on the entries, and ends them.
func (b *batch) satisfy(entries []*pit.Entry, d *delivery) {
	for n, e := range entries {
		for i := range e.In {
			in := &e.In[i]
			reached := in.Face != d.from && in.Face.Up()
			if reached && !in.Counted {
				in.Outcome = d.hitOf(i)
			}
			if reached && !answeredBy(entries[:n], in) {
				b.answer(in, d)
			}
			b.answered(e, in, d)
		}
	}
	for _, e := range entries {
		b.finish(e)
	}
}

// answeredBy reports whether a face has had this very frame for another entry.
func answeredBy(entries []*pit.Entry, in *pit.In) bool {
	return len(in.Token()) == 0 && slices.ContainsFunc(entries, func(e *pit.Entry) bool {
		other := e.InFrom(in.Face)
		return other != nil && len(other.Token()) == 0
	})
}

func (b *batch) answer(in *pit.In, d *delivery) {
	peer := in.Path == analysis.ForPeer
	b.send(in.Face, d.wire, &ndn.Link{
		PitToken: in.Token(), CongestionMark: d.link.CongestionMark, IncomingFaceID: cameBy(in.Face, d.from),
		NoCache: peer && d.link.NoCache, PeerHit: peer && in.Outcome.Hit(),
	})
}

// finish removes an entry, and remembers the nonces that may yet come back.
func (b *batch) finish(e *pit.Entry) {
	if len(e.Out) > 0 {
		for i := range e.In {
			b.dead.Add(b.now, e.Name, e.In[i].Nonce)
		}
	}
	for i := range e.Out {
		if out := &e.Out[i]; len(e.In) == 0 || out.Nonce != e.In[0].Nonce {
			b.dead.Add(b.now, e.Name, out.Nonce)
		}
	}
	b.pit.Remove(e)
}
