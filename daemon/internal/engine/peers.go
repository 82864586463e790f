package engine

import (
	"slices"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/daemon/internal/strategy"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/peering"
)

// peerPatience bounds the wait for a word from an owner, which is otherwise half the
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
func (b *batch) ownerOf(target ndn.Name, t travel) *face.Face {
	owner := b.group.Faces[peering.Owner(b.group.Bidders, peering.Partition(chunking.Identify(target)))]
	if owner == nil || !owner.Up() || scopeOf(t.name) != anywhere || !t.mayLeaveBy(owner) {
		return nil
	}
	longest := 0
	for _, r := range b.routes(t) {
		if len(r.Prefix) < longest {
			break
		}
		if !r.Face.Persistent() {
			return nil
		}
		longest = len(r.Prefix)
	}
	if b.strategies.For(t.name) != strategy.Default() { // one member cannot stand for all next hops
		return nil
	}
	return owner
}

// pathOf tells how an Interest relates to the group.
func (b *batch) pathOf(p *face.Packet, i *ndn.Interest) analysis.Path {
	if scopeOf(i.Name) == localhop && b.serviceOf(i.Name) != nil {
		return analysis.Relayed
	}
	if p.Link.FromPeer {
		return analysis.ForPeer
	}
	if b.group != nil && !b.group.Cooperative {
		if target, _ := i.Target(); b.ownerOf(target, travelOfArrival(p, i)) != nil {
			return analysis.Relayed
		}
	}
	return analysis.Local
}

// ownerToAsk is nil once an entry has gone upstream, and whenever a peer waits
// on it: an Interest from a peer never goes to another. While views differ, two
// peers can each take the other for the owner, and waiting would get them nothing.
func (b *batch) ownerToAsk(e *pit.Entry, in *pit.In) *face.Face {
	if b.group == nil || e.State == pit.AskedUpstream || anyForPeer(e) {
		return nil
	}
	return b.ownerOf(e.Target(), travelOf(e, in))
}

func isForPeer(in *pit.In) bool { return in.Path == analysis.ForPeer }

func anyForPeer(e *pit.Entry) bool { return anyAsker(e, isForPeer) }

// askOwner keeps the first deadline, so that retransmissions cannot put it off.
func (b *batch) askOwner(e *pit.Entry, in *pit.In, owner *face.Face, why occasion) {
	if e.State != pit.AskedOwner {
		e.State, e.OwnerDeadline = pit.AskedOwner, b.now.Add(min(in.Lifetime/2, peerPatience))
	}
	if standing, _ := b.standing(e, in, owner, why); !in.Passed && standing != strategy.Pending {
		b.ask(e, in, why, true, owner)
		b.noteAsked(owner)
	}
}

// abandonOwner turns to the upstreams for what an owner did not deliver. The
// owner may have asked them already, so the Interest gets a new nonce, unless it
// is known to loop.
func (b *batch) abandonOwner(e *pit.Entry) {
	if e.State == pit.AskedOwner {
		b.Counters.Group.Fallbacks.Add(1)
	}
	e.State = pit.AskedUpstream
	for i := range e.Out {
		if out := &e.Out[i]; out.ToOwner && !out.Ended {
			if out.Nack != ndn.NackDuplicate {
				spendNonces(e)
			}
			giveUp(e, out)
		}
	}
}
