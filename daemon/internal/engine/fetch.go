package engine

import (
	"math/rand/v2"
	"slices"

	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/daemon/internal/strategy"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// occasion is why an asker's Interest is being looked at.
type occasion uint8

const (
	onChange         occasion = iota // it has arrived, or a next hop has refused, gone or come
	onRetransmission                 // its face takes it for lost
	onTimer                          // a fetch has taken long
)

// fetch does what can be done for every asker. It may end the entry.
func (b *batch) fetch(e *pit.Entry, why occasion) {
	for i := 0; i < len(e.In); {
		in := &e.In[i]
		hopeless := !in.Face.Up() || why == onTimer && in.Expiry.Sub(b.now) <= in.Lifetime/4
		if hopeless || b.fetchFor(e, in, why) {
			i++
		}
	}
	b.settle(e)
}

// fetchFor sends one asker's Interest to the owning peer or to its strategy's
// next hops, unless a fetch is under way there. If there is no way left, it
// returns the Interest, and reports that the asker no longer waits.
// [batch.settle] must follow.
func (b *batch) fetchFor(e *pit.Entry, in *pit.In, why occasion) (waits bool) {
	if why == onRetransmission {
		in.Passed = false
	}
	if in.NextHop != 0 {
		return b.askChosenHop(e, in, why)
	}
	if owner := b.ownerToAsk(e, in); owner != nil {
		b.askOwner(e, in, owner, why)
		return true
	}
	r := b.requestOf(e, in, why)
	var refusal ndn.NackReason
	chooser := b.strategies.For(e.Name)
	b.chosen, refusal = chooser.Choose(b.chosen[:0], r)
	switch {
	case len(b.chosen) > 0:
		if slices.ContainsFunc(b.chosen, (*face.Face).Persistent) {
			e.State = pit.AskedUpstream
		} else {
			in.Held = false // a producer is back
		}
		b.ask(e, in, why, false, b.chosen...)
		for i := 0; chooser.ExpectsAnswers() && i < len(b.chosen); i++ {
			b.noteAsked(b.chosen[i])
		}
		if r.Probe != nil {
			in.NonceSpent = true // or the two would be a loop where their paths meet
			b.ask(e, in, onChange, false, r.Probe)
		}
	case refusal == 0 || in.Held:
	case len(r.NextHops) > 0:
		b.reject(e, in, refusal)
		return false
	case !b.mayYetAnswer(e, in):
		b.drop(DropNoRoute)
		b.reject(e, in, refusal)
		return false
	}
	return true
}

// requestOf puts an asker's Interest to a strategy. It is valid until the next call.
func (b *batch) requestOf(e *pit.Entry, in *pit.In, why occasion) *strategy.Request {
	r := &b.request
	r.Name, r.Passed, r.NextHops = e.Target(), in.Passed, r.NextHops[:0]
	r.Now, r.Measurements, r.Probe = b.time, &b.measurements, nil
	for _, route := range b.routes(travelOf(e, in)) {
		refusal, up := in.Refusal(route.Face), route.Face.Up()
		if refusal == 0 && !up && isForPeer(in) { // it has upstreams of its own to try
			continue
		}
		r.NextHops = append(r.NextHops, strategy.NextHop{})
		hop := &r.NextHops[len(r.NextHops)-1]
		hop.Route, hop.Refusal = route, refusal
		switch {
		case refusal != 0:
			hop.Standing = strategy.Refused
		case up:
			hop.Standing, hop.Asked = b.standing(e, in, route.Face, why)
			if h := b.hops.of(route.Face); h != nil && h.silent {
				hop.Silent, hop.ProbeDue = true, b.now.Sub(h.lastAsked) >= probeInterval
			}
		default:
			hop.Standing = strategy.Down
		}
	}
	return r
}

// routes lists those that an Interest may take: the ones of its name or, if it
// has a forwarding hint, of the first name in that which has any. The list is
// valid until the next call.
func (b *batch) routes(t travel) []*fib.Route {
	hinted := false
	if len(t.hint) > 0 {
		for name := range (&ndn.Interest{ForwardingHint: t.hint}).Hints() {
			hinted = true
			if len(b.routesOf(name, t)) > 0 {
				break
			}
		}
	}
	if hinted {
		return b.matchedRoutes
	}
	return b.routesOf(t.name, t)
}

func (b *batch) routesOf(name ndn.Name, t travel) []*fib.Route {
	b.matchedRoutes = b.matchedRoutes[:0]
	for r := range b.fib.Match(b.time, name) {
		if t.mayLeaveBy(r.Face) {
			b.matchedRoutes = append(b.matchedRoutes, r)
		}
	}
	return b.matchedRoutes
}

// mayYetAnswer reports whether an asker that has no next hop may still get Data:
// by its own earlier Interest, or by another's fetch that looks healthy. It cannot
// from a face that waits for it in turn.
func (b *batch) mayYetAnswer(e *pit.Entry, in *pit.In) bool {
	for i := range e.Out {
		out := &e.Out[i]
		if !out.Ended && out.Face != in.Face && (!out.ToOwner || !isForPeer(in)) && (out.Asker == in.Face || !b.looksLost(e, out)) {
			return true
		}
	}
	return false
}

// ask sends an asker's Interest on, which makes its request a fetch.
func (b *batch) ask(e *pit.Entry, in *pit.In, why occasion, ofOwner bool, faces ...*face.Face) {
	b.count(e.Name, in)
	wire, nonce := in.Wire, in.Nonce
	if in.NonceSpent {
		nonce = rand.Uint32()
		wire = b.withNonce(wire, nonce)
	}
	for _, to := range faces {
		out := e.Ask(to)
		expiry := b.now.Add(in.Lifetime)
		if out.Asker != nil {
			b.supersede(e, out, in, expiry)
		}
		out.Nonce, out.Asker, out.AskerNonce, out.Reach = nonce, in.Face, in.Nonce, in.Reach
		out.Sent, out.Expiry, out.Nack, out.Ended, out.ToOwner = b.now, expiry, 0, false, ofOwner
		headers := &b.sendCopy(to, wire).Link
		headers.CongestionMark, headers.FromPeer, headers.IncomingFaceID = markOf(in), ofOwner, cameBy(to, in.Face)
	}
	in.Passed, in.NonceSpent, e.Backoff = true, false, max(e.Backoff, firstBackoff)
	if why == onTimer {
		e.Repeats = min(e.Repeats+1, maxRepeats)
	}
}

// supersede is for an Interest that another follows on its face. The next hop
// keeps only the later one, which may end too soon for the earlier one's asker.
func (b *batch) supersede(e *pit.Entry, earlier *pit.Out, later *pit.In, expiry pit.Instant) {
	asker := e.InFrom(earlier.Asker)
	if asker == nil || asker.Nonce != earlier.Nonce {
		b.dead.Add(b.now, e.Key, earlier.Nonce)
	}
	if asker != nil && asker != later && !earlier.Ended && expiry < asker.Expiry {
		asker.NonceSpent = true
	}
}

// withNonce is a copy of an Interest, valid until the next call.
func (b *batch) withNonce(wire []byte, nonce uint32) []byte {
	var i ndn.Interest
	_ = i.Parse(wire) // it has been parsed before
	i.Nonce = nonce
	b.scratch = i.AppendForwarded(b.scratch[:0])
	return b.scratch
}

func markOf(in *pit.In) uint64 {
	if in.Marked {
		return 1
	}
	return 0
}

// giveUp stops expecting an answer to an Interest that was sent. The askers that
// have no other one out are then like those that have just joined.
func giveUp(e *pit.Entry, out *pit.Out) {
	out.Ended = true
	for i := range e.In {
		in := &e.In[i]
		in.Passed = in.Passed && slices.ContainsFunc(e.Out, func(out pit.Out) bool {
			return !out.Ended && out.Asker == in.Face && out.AskerNonce == in.Nonce
		})
	}
}
