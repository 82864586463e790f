package engine

import (
	"slices"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// delivery is a Data on its way to those who wait.
type delivery struct {
	data  *ndn.Data
	wire  []byte
	from  *face.Face // nil for flash
	link  *ndn.Link
	id    chunking.ID
	key   pit.Key
	class uint8
}

// describe sets all but the class, which holds only while the settings stay locked.
func (d *delivery) describe(data *ndn.Data, wire []byte, from *face.Face, link *ndn.Link) {
	d.data, d.wire, d.from, d.link = data, wire, from, link
	d.id, d.key = chunking.Identify(data.Name), pit.KeyOf(data.Name)
}

// hitOf is the result of an entry's nth asker, if it got the Data without a fetch.
func (d *delivery) hitOf(n int) analysis.Outcome {
	if d.from == nil && n == 0 {
		return analysis.FlashHit
	}
	return analysis.Aggregated
}

// onData is a Data's way through the node.
func (b *batch) onData(d *delivery) {
	if d.data.Name.Equal(stillFetching) {
		b.onReassurance(d)
		return
	}
	b.matched = b.pit.Match(b.matched[:0], d.data, d.key, d.wire)
	if !b.takes(d) {
		b.drop(DropUnsolicited)
		return
	}
	d.class = b.classOf(d.data.Name)
	if !d.link.NoCache && !b.noAdmit && slices.ContainsFunc(b.matched, wantedHere) {
		b.keep(d)
	} else {
		b.retire(d)
	}
	if b.group.has(d.from) {
		b.Counters.Group.BytesFromPeers.Add(uint64(len(d.wire)))
	}
	b.satisfy(b.matched, d)
}

// takes reports whether a Data has matched, and comes from a face
// that was asked for it, is local, or is a next hop of its name.
func (b *batch) takes(d *delivery) bool {
	from := d.from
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
	for r := range b.fib.Match(b.time, d.data.Name) {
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
	headers := &b.send(in.Face, d.wire).Link
	headers.CongestionMark, headers.IncomingFaceID = d.link.CongestionMark, cameBy(in.Face, d.from)
	if token := in.Token(); len(token) > 0 {
		headers.PitToken = b.copyOf(token)
	}
	if isForPeer(in) {
		headers.NoCache, headers.PeerHit = d.link.NoCache, in.Outcome.Hit()
	}
}

// finish removes an entry, and remembers the nonces that may yet come back.
func (b *batch) finish(e *pit.Entry) {
	if len(e.Out) > 0 {
		for i := range e.In {
			b.dead.Add(b.now, e.Key, e.In[i].Nonce)
		}
	}
	for i := range e.Out {
		if out := &e.Out[i]; len(e.In) == 0 || out.Nonce != e.In[0].Nonce {
			b.dead.Add(b.now, e.Key, out.Nonce)
		}
	}
	b.pit.Remove(e)
}
