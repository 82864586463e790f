package forward

import (
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// onNack tries the next route for a returned Interest. A Nack that matches
// nothing is never answered, so two forwarders cannot bounce one between them.
func (b *batch) onNack(p *face.Packet) {
	var returned ndn.Interest
	if returned.Parse(p.Wire) != nil {
		b.drop(DropMalformed)
		return
	}
	var out *pit.Out
	e := b.pit.Find(&returned)
	if e != nil {
		out = e.OutTo(p.Face)
	}
	if out == nil || out.Nonce != returned.Nonce {
		b.drop(DropUnsolicited)
		return
	}
	out.Nack = p.Link.Nack
	switch {
	case out != e.Latest(): // a later attempt is still under way
	case e.State == pit.AskedPeer:
		b.abandonPeer(e)
	default:
		b.askUpstream(e, freshAttempt())
	}
}

// reject returns each waiting face its Interest, and ends the entry.
func (b *batch) reject(e *pit.Entry, reason ndn.NackReason) {
	for i := range e.In {
		in := &e.In[i]
		b.send(in.Face, e.Wire(in.Nonce), &ndn.Link{Nack: reason, PitToken: in.Token()})
		b.unanswered(e.Interest.Name, in)
	}
	b.finish(e)
}
