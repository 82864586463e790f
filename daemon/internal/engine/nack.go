package engine

import (
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// onNack tries other next hops for a returned Interest, with the same nonce, so
// that a loop stays one. A Nack that matches nothing is never answered, so two
// forwarders cannot bounce one between them.
func (b *batch) onNack(p *face.Packet) {
	var returned ndn.Interest
	if returned.Parse(p.Wire) != nil {
		b.drop(DropMalformed)
		return
	}
	var out *pit.Out
	e := b.pit.Find(&returned, pit.KeyOf(returned.Name))
	if e != nil {
		out = e.OutTo(p.Face)
	}
	if out == nil || out.Nonce != returned.Nonce || out.Nack != 0 {
		b.drop(DropUnsolicited)
		return
	}
	out.Nack = p.Link.Nack
	b.measure(e, out)
	for i := range e.In {
		if in := &e.In[i]; in.Face == out.Asker || refusesToo(out, in) {
			in.Refuse(out.Face, out.Nack)
			in.Marked = in.Marked || p.Link.CongestionMark != 0
		}
	}
	if out.ToOwner {
		b.abandonOwner(e)
	}
	giveUp(e, out)
	b.fetch(e, onChange)
}

// refusesToo reports whether a Nack holds for another asker's Interest as well.
// A loop is a matter of one nonce.
func refusesToo(out *pit.Out, in *pit.In) bool {
	return out.Nack != 0 && out.Nack != ndn.NackDuplicate && out.Reach.Covers(in.Reach)
}

// reject returns an asker's Interest.
func (b *batch) reject(e *pit.Entry, in *pit.In, reason ndn.NackReason) {
	returned := b.sendCopy(in.Face, in.Wire)
	returned.Link = ndn.Link{Nack: reason, PitToken: b.copyOf(in.Token()), CongestionMark: markOf(in)}
	b.dismiss(e, in)
}

// dismiss ends the wait of an asker that gets no Data.
func (b *batch) dismiss(e *pit.Entry, in *pit.In) {
	b.unanswered(e.Name, in)
	if len(e.Out) > 0 {
		b.dead.Add(b.now, e.Key, in.Nonce)
	}
	b.pit.Leave(e, in)
}
