package forward

import (
	"math/rand/v2"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/peering"
)

// attempt is what differs between the times that one Interest is sent.
type attempt struct {
	nonce          uint32
	congestionMark uint64
}

// freshAttempt is for when this node asks again of its own accord. An earlier
// copy may have got through by another way, and would make this one a loop.
func freshAttempt() attempt { return attempt{nonce: rand.Uint32()} }

// fetch sends an entry's Interest on, to the owning peer or else by the best
// route. It may end the entry.
func (b *batch) fetch(e *pit.Entry, try attempt) {
	b.count(e.Interest.Name, &e.In[0])
	if owner := b.ownerToAsk(e); owner != nil {
		b.askPeer(e, owner, try)
		return
	}
	b.askUpstream(e, try)
}

func (b *batch) askUpstream(e *pit.Entry, try attempt) {
	switch hop, waiting, refusal := b.nextHop(e); {
	case hop != nil:
		e.State, e.Retry = pit.AskedUpstream, b.now.Add(e.Interest.Lifetime)
		b.ask(e, hop, try, false)
	// Hold it for the route to come back, unless a peer can try its own.
	case waiting && !onlyPeersWait(e):
		e.State, e.Retry = pit.Unsent, never
		b.pit.Schedule(e)
	case refusal != 0:
		b.reject(e, refusal)
	default:
		b.drop(DropNoRoute)
		b.reject(e, ndn.NackNoRoute)
	}
}

func (b *batch) ask(e *pit.Entry, to *face.Face, try attempt, peer bool) {
	e.Asked(pit.Out{Face: to, Sent: b.now, Nonce: try.nonce})
	e.Backoff = max(e.Backoff, firstBackoff)
	b.send(to, e.Wire(try.nonce), &ndn.Link{CongestionMark: try.congestionMark, FromPeer: peer})
	b.pit.Schedule(e)
}

// nextHop chooses among an entry's routes. If none will do, it tells whether
// one is only down for now, and the mildest reason for which the rest refused.
func (b *batch) nextHop(e *pit.Entry) (hop *face.Face, waiting bool, refusal ndn.NackReason) {
	var best candidate
	i, from := &e.Interest, e.In[0].Face
	usable := func(to *face.Face) bool { return mayLeave(i, from, to) }
	for r := range b.fib.Match(b.now, b.routingName(i, usable), usable) {
		switch out := e.OutTo(r.Face); {
		case out != nil && out.Nack != 0:
			if refusal == 0 || out.Nack < refusal {
				refusal = out.Nack
			}
		case !r.Face.Up():
			waiting = true
		default:
			if c := (candidate{r, out}); best.route == nil || c.beats(best, i) {
				best, hop = c, r.Face
			}
		}
	}
	return hop, waiting, refusal
}

// routingName is the name to route by: the first forwarding hint that has a
// route, if the Interest has hints.
func (b *batch) routingName(i *ndn.Interest, usable func(*face.Face) bool) ndn.Name {
	name := i.Name
	for name = range i.Hints() {
		for range b.fib.Match(b.now, name, usable) {
			return name
		}
	}
	return name
}

// candidate is a route, with what this entry has sent on it before.
type candidate struct {
	route *fib.Route
	out   *pit.Out
}

// failed reports whether to try elsewhere. An upstream that has been heard
// from since is alive, and keeps its share of the names.
func (c candidate) failed() bool {
	return c.out != nil && (!c.route.Face.Persistent() || !c.route.Face.LastHeard().After(c.out.Sent))
}

func (c candidate) beats(other candidate, i *ndn.Interest) bool {
	switch {
	case c.failed() && other.failed():
		return c.out.Sent.Before(other.out.Sent)
	case c.failed() != other.failed():
		return other.failed()
	case c.route.Cost != other.route.Cost:
		return c.route.Cost < other.route.Cost
	}
	key := partitionOf(i)
	return c.route.Bidder.Bid(key).Beats(other.route.Bidder.Bid(key))
}

func partitionOf(i *ndn.Interest) uint64 {
	name, _ := i.Target()
	return peering.Partition(chunking.Identify(name))
}

// reroute sends on the entries that have lost the face they asked, or had none.
func (b *batch) reroute() {
	for _, e := range b.pit.Entries() {
		switch {
		case e.State == pit.AskedFlash:
		case e.State == pit.Unsent && len(e.Out) == 0:
			b.fetch(e, attempt{nonce: e.In[0].Nonce})
		case e.State == pit.AskedPeer && !b.group.has(e.Latest().Face):
			b.abandonPeer(e)
		case e.State == pit.Unsent || !e.Latest().Face.Up():
			b.askUpstream(e, freshAttempt())
		}
	}
}
