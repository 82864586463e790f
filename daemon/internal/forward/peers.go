package forward

import (
	"slices"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/peering"
)

// peerPatience bounds the wait for an owner, which is otherwise half the
// Interest's lifetime: the other half is for going upstream.
const peerPatience = 2 * time.Second

// Group is the members of a peer group that are alive. It is not changed once set.
type Group struct {
	// Cooperative makes this node look up and store names that it does not own.
	Cooperative bool
	Bidders     []peering.Bidder
	// Faces has the face to each bidder, or nil for this node.
	Faces []*face.Face
}

func (g *Group) has(f *face.Face) bool { return g != nil && f.Up() && slices.Contains(g.Faces, f) }

// ownerOf is the peer that a user's Interest should go to, or nil. A producer
// that has registered here is nearer than any peer.
func (b *batch) ownerOf(i *ndn.Interest, from *face.Face) *face.Face {
	owner := b.group.Faces[peering.Owner(b.group.Bidders, partitionOf(i))]
	if owner == nil || !owner.Up() || scopeOf(i.Name) != anywhere || !mayLeave(i, from, owner) {
		return nil
	}
	usable := func(to *face.Face) bool { return mayLeave(i, from, to) }
	for r := range b.fib.Match(b.now, b.routingName(i, usable), usable) {
		if !r.Face.Persistent() {
			return nil
		}
	}
	return owner
}

// pathOf tells how an Interest relates to the group.
func (b *batch) pathOf(p *face.Packet, i *ndn.Interest) analysis.Path {
	switch {
	case p.Link.FromPeer:
		return analysis.ForPeer
	case b.group != nil && !b.group.Cooperative && b.ownerOf(i, p.Face) != nil:
		return analysis.Relayed
	}
	return analysis.Local
}

// ownerToAsk is nil once an entry has gone upstream, and whenever a peer waits
// on it: an Interest from a peer never goes to another.
func (b *batch) ownerToAsk(e *pit.Entry) *face.Face {
	if b.group == nil || len(e.Out) > 0 && e.State != pit.AskedPeer || slices.ContainsFunc(e.In, isForPeer) {
		return nil
	}
	return b.ownerOf(&e.Interest, e.In[0].Face)
}

func isForPeer(in pit.In) bool { return in.Path == analysis.ForPeer }

func onlyPeersWait(e *pit.Entry) bool {
	return !slices.ContainsFunc(e.In, func(in pit.In) bool { return !isForPeer(in) })
}

// askPeer keeps the first deadline, so that retransmissions cannot put it off.
func (b *batch) askPeer(e *pit.Entry, owner *face.Face, try attempt) {
	if e.State != pit.AskedPeer {
		e.State, e.Retry = pit.AskedPeer, b.now.Add(min(e.Expiry().Sub(b.now)/2, peerPatience))
	}
	b.ask(e, owner, try, true)
}

// abandonPeer goes upstream for what an owner did not deliver.
func (b *batch) abandonPeer(e *pit.Entry) {
	b.Counters.Group.Fallbacks.Add(1)
	b.askUpstream(e, freshAttempt())
}
