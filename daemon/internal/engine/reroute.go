package engine

import (
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

func (b *batch) onFaceChange(changed *face.Face) {
	b.hops.remove(changed) // another program may be at its far end next
	if changed.Err() != nil && b.fib.RemoveFace(changed) || changed.Persistent() {
		b.reroute(nil)
	}
}

// reroute looks again at the entries under a prefix, or with a forwarding hint,
// after a face, a route or the group has changed.
func (b *batch) reroute(prefix ndn.Name) {
	for _, e := range b.pit.Entries() {
		if e.State == pit.AskedFlash || !e.Name.HasPrefix(prefix) && !anyAsker(e, hinted) {
			continue
		}
		for i := range e.Out {
			switch out := &e.Out[i]; {
			case out.Ended:
			case out.ToOwner && !b.group.has(out.Face):
				b.abandonOwner(e)
			case !out.Face.Up():
				loseFace(e, out)
			}
		}
		b.fetch(e, onChange)
	}
}

func hinted(in *pit.In) bool { return len(in.Hint) > 0 }

// loseFace gives up on a face that has gone down since it was asked.
func loseFace(e *pit.Entry, out *pit.Out) {
	for i := range e.In {
		e.In[i].Held = e.In[i].Held || !out.Face.Persistent()
	}
	spendNonces(e)
	giveUp(e, out)
}

func spendNonces(e *pit.Entry) {
	for i := range e.In {
		e.In[i].NonceSpent = e.In[i].NonceSpent || e.In[i].Passed
	}
}
