package engine

import (
	"time"

	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
)

// A member that waits for an owner cannot tell a slow origin from an owner that has
// lost its Interest. So an owner whose fetch takes long says so, with Data of this
// name that holds the Interest. The member then waits for as long as that lives.
var stillFetching = ndn.MustParseName("/localhop/chestore/fetching")

// reassureAt is halfway to when the member would give up.
func reassureAt(in *pit.In) pit.Instant {
	return in.Expiry.Add(min(in.Lifetime/2, peerPatience)/2 - in.Lifetime)
}

func (b *batch) reassurePeers(e *pit.Entry) {
	for i := range e.In {
		in := &e.In[i]
		if !isForPeer(in) || in.Reassured || reassureAt(in) > b.now {
			continue
		}
		in.Reassured = true
		word := ndn.Data{Name: stillFetching, Content: in.Wire}
		b.scratch = word.Append(b.scratch[:0], ndn.DigestSigner{})
		if b.isFetching(e, in.Lifetime) && len(b.scratch) <= ndn.MaxPacketSize {
			b.sendCopy(in.Face, b.scratch)
		}
	}
}

// isFetching is false if the next hops have answered nothing for longer than an
// asker can wait. A member may then do better with its own.
func (b *batch) isFetching(e *pit.Entry, lifetime time.Duration) bool {
	for i := range e.Out {
		out := &e.Out[i]
		if h := b.hops.of(out.Face); !out.Ended && (h == nil || !h.silent || b.now.Sub(h.firstAsked) < lifetime) {
			return true
		}
	}
	return false
}

// onReassurance takes a Data that has the name stillFetching.
func (b *batch) onReassurance(d *delivery) {
	var asked ndn.Interest
	if asked.Parse(d.data.Content) == nil {
		if e := b.pit.Find(&asked, pit.KeyOf(asked.Name)); e != nil && e.State == pit.AskedOwner {
			if out := e.OutTo(d.from); out != nil && out.ToOwner {
				e.OwnerDeadline = out.Expiry
				b.settle(e)
				return
			}
		}
	}
	b.drop(DropUnsolicited)
}
