package engine

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/daemon/internal/strategy"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

const ms = time.Millisecond

var lastNonce uint32

// ask sends an Interest with a new nonce, and a minute's lifetime unless a change gives another.
func (p *port) ask(uri string, changes ...func(*ndn.Interest)) ndn.Interest {
	lastNonce++
	i := ndn.Interest{Name: ndn.MustParseName(uri), Nonce: lastNonce, Lifetime: time.Minute}
	for _, change := range changes {
		change(&i)
	}
	p.send(i.Append(nil), ndn.Link{})
	return i
}

func hopLimit(n uint8) func(*ndn.Interest) {
	return func(i *ndn.Interest) { i.HopLimit, i.HasHopLimit = n, true }
}

func hint(uri string) func(*ndn.Interest) {
	return func(i *ndn.Interest) { i.ForwardingHint = tlv.Append(nil, ndn.TypeName, ndn.MustParseName(uri)) }
}

func lifetime(d time.Duration) func(*ndn.Interest) { return func(i *ndn.Interest) { i.Lifetime = d } }

func (p *port) publish(uri string) {
	p.send((&ndn.Data{Name: ndn.MustParseName(uri)}).Append(nil, ndn.DigestSigner{}), ndn.Link{})
}

func (p *port) nack(f *frame, reason ndn.NackReason) { p.send(f.wire, ndn.Link{Nack: reason}) }

// take requires that exactly n frames have come, and returns them.
func (p *port) take(n int) []*frame {
	p.node.world.t.Helper()
	got := p.got
	p.got = nil
	if len(got) != n {
		p.node.world.t.Fatalf("%d frames have come, want %d", len(got), n)
	}
	return got
}

// want requires that just this Interest has come, with a Nack unless that is 0.
func (p *port) want(i ndn.Interest, nack ndn.NackReason) *frame {
	p.node.world.t.Helper()
	if i.HasHopLimit {
		i.HopLimit--
	}
	f := p.take(1)[0]
	if !bytes.Equal(f.wire, i.Append(nil)) || f.link.Nack != nack {
		p.node.world.t.Fatalf("got %x with Nack %v, want %x with %v", f.wire, f.link.Nack, i.Append(nil), nack)
	}
	return f
}

func (p *port) wantData() {
	p.node.world.t.Helper()
	if !p.take(1)[0].isData() {
		p.node.world.t.Fatal("what has come is no Data")
	}
}

func (n *simNode) wantCounts(aggregated, misses uint64) {
	n.world.t.Helper()
	if a, m := n.count(analysis.Aggregated), n.count(analysis.Miss); a != aggregated || m != misses {
		n.world.t.Fatalf("%d were aggregated and %d missed, want %d and %d", a, m, aggregated, misses)
	}
}

// withUpstream simulates one node with a default route.
func withUpstream(t *testing.T, test func(w *world, n *simNode, up *port)) {
	simulate(t, func(w *world) {
		n := w.node()
		test(w, n, n.neighbour().route("/", 10))
	})
}

func TestAJoinerIsPassedOnAtOnceIfTheAskerHasGone(t *testing.T) {
	withUpstream(t, func(_ *world, n *simNode, up *port) {
		first, crowd := n.app(), []*port{n.app(), n.app(), n.app()}
		up.want(first.ask("/a"), 0)
		first.close()
		up.want(crowd[0].ask("/a"), 0)
		crowd[1].ask("/a")
		crowd[2].ask("/a")
		up.take(0)
		up.publish("/a")
		for _, c := range crowd {
			c.wantData()
		}
		n.wantCounts(2, 2)
	})
}

func TestAJoinerWaitsAsLongAsItsNextHopUsuallyTakes(t *testing.T) {
	for usual, patience := range map[time.Duration]time.Duration{0: 250 * ms, 10 * ms: 60 * ms, 2 * time.Second: 3 * time.Second} {
		withUpstream(t, func(w *world, n *simNode, up *port) {
			first, joiner := n.app(), n.app()
			for i := 0; usual > 0 && i < 20; i++ {
				up.want(first.ask("/sample", func(i *ndn.Interest) { i.MustBeFresh = true }), 0)
				w.pass(usual)
				up.publish("/sample")
				first.wantData()
			}
			up.want(first.ask("/a"), 0)
			asked := joiner.ask("/a")
			w.pass(patience - tick)
			up.take(0)
			w.pass(2 * tick)
			up.want(asked, 0)
			w.pass(30 * time.Second)
			up.take(0)
		})
	}
}

func TestACrowdOnAHealthyLinkCostsOneFetch(t *testing.T) {
	withUpstream(t, func(w *world, n *simNode, up *port) {
		crowd := []*port{n.app(), n.app(), n.app(), n.app(), n.app()}
		for round := range 50 {
			uri := fmt.Sprint("/", round)
			for _, c := range crowd {
				c.ask(uri)
				w.pass(20 * ms)
			}
			up.take(1)
			up.publish(uri)
		}
		n.wantCounts(200, 50)
	})
}

func TestAJoinerThatGetsNoDataIsNoHit(t *testing.T) {
	withUpstream(t, func(w *world, n *simNode, up *port) {
		n.app().ask("/a")
		n.app().ask("/a", lifetime(20*ms))
		leaver := n.app()
		leaver.ask("/a")
		leaver.close()
		w.pass(50 * ms)
		up.publish("/a")
		n.wantCounts(0, 3)

		n.app().ask("/b")
		n.app().ask("/b")
		up.nack(up.take(2)[1], ndn.NackNoRoute)
		n.wantCounts(0, 5)
	})
}

func TestAJoinersFieldsDoNotReplaceTheFirstAskers(t *testing.T) {
	for _, narrow := range []func(*ndn.Interest){hopLimit(1), hint("/nowhere")} {
		simulate(t, func(w *world) {
			n := w.node()
			cheap, dear, first, joiner := n.neighbour().route("/a", 1), n.neighbour().route("/a", 2), n.app(), n.app()
			asked := first.ask("/a")
			sent := cheap.want(asked, 0)
			joined := joiner.ask("/a", narrow, lifetime(time.Hour))
			cheap.nack(sent, ndn.NackNoRoute)
			dear.nack(dear.want(asked, 0), ndn.NackCongestion)
			first.want(asked, ndn.NackCongestion)
			joiner.want(joined, ndn.NackNoRoute)
		})
	}
}

func TestANackForANarrowInterestLeavesAWiderOneItsTurn(t *testing.T) {
	for _, narrow := range []func(*ndn.Interest){hopLimit(2), hint("/elsewhere")} {
		withUpstream(t, func(_ *world, n *simNode, up *port) {
			first, joiner := n.app(), n.app()
			asked, joined := first.ask("/a", narrow), joiner.ask("/a")
			up.nack(up.want(asked, 0), ndn.NackNoRoute)
			first.want(asked, ndn.NackNoRoute)
			up.want(joined, 0)
			joiner.take(0)
		})
	}
}

func TestAJoinerWithAnotherHintTakesItsOwnRoute(t *testing.T) {
	withUpstream(t, func(_ *world, n *simNode, up *port) {
		region := n.neighbour().route("/region", 0)
		up.want(n.app().ask("/a"), 0)
		region.want(n.app().ask("/a", hint("/region")), 0)
	})
}

func TestLocalhopIsNotRelayedForAJoiner(t *testing.T) {
	withUpstream(t, func(w *world, n *simNode, up *port) {
		up.want(n.app().ask("/localhop/a", lifetime(time.Second)), 0)
		remote := n.neighbour()
		asked := remote.ask("/localhop/a")
		w.pass(2 * time.Second)
		up.take(0)
		remote.want(asked, ndn.NackNoRoute)
	})
}

func TestAShortJoinerDoesNotCutShortTheFirstAskersWait(t *testing.T) {
	withUpstream(t, func(w *world, n *simNode, up *port) {
		asked := n.app().ask("/a")
		w.pass(time.Second)
		n.app().ask("/a", lifetime(time.Second))
		up.take(2)
		w.pass(time.Second + tick)
		if again := up.take(1)[0].interest; again.Lifetime != time.Minute || again.Nonce == asked.Nonce {
			t.Errorf("it was asked again as %+v", again)
		}
	})
}

func TestAFaceThatWaitsIsANextHopForOthers(t *testing.T) {
	withUpstream(t, func(_ *world, n *simNode, up *port) {
		member, other := n.app().route("/sync", 0), n.app()
		up.want(member.ask("/sync/state"), 0)
		member.want(other.ask("/sync/state"), 0)
		member.publish("/sync/state")
		other.wantData()
		member.take(0)
	})
}

func TestNodesThatWaitOnEachOtherReturnTheirInterests(t *testing.T) {
	for _, oneFace := range []bool{true, false} {
		simulate(t, func(w *world) {
			a, b := w.node(), w.node()
			if oneFace {
				connect(a.neighbour().route("/", 9), b.neighbour().route("/", 9), 5*ms)
			} else {
				connect(a.neighbour().route("/", 9), b.app(), 5*ms)
				connect(b.neighbour().route("/", 9), a.app(), 5*ms)
			}
			var consumers []*port
			for _, n := range w.nodes {
				producer, consumer := n.app().route("/", 0), n.app()
				producer.nack(producer.want(consumer.ask("/a"), 0), ndn.NackNoRoute)
				producer.onFrame = func(f *frame) { w.after(ms, func() { producer.nack(f, ndn.NackNoRoute) }) }
				consumers = append(consumers, consumer)
			}
			w.pass(500 * ms)
			for _, c := range consumers {
				if c.take(1)[0].link.Nack == 0 {
					t.Error("what came is no Nack")
				}
			}
		})
	}
}

func TestAFetcherOutlastsItsProducersRestart(t *testing.T) {
	simulate(t, func(w *world) {
		n := w.node()
		producer, consumer := n.app().route("/a", 0), n.app()
		consumer.ask("/a/1")
		producer.close()
		w.pass(time.Second)
		asked := consumer.ask("/a/1")
		consumer.take(0)
		restarted := n.app().route("/a", 0)
		restarted.nack(restarted.want(asked, 0), ndn.NackCongestion)
		consumer.want(asked, ndn.NackCongestion)
	})
}

func TestMulticastSendsWhatIsPendingToANewMember(t *testing.T) {
	withUpstream(t, func(_ *world, n *simNode, up *port) {
		n.strategies.Set(ndn.MustParseName("/sync"), multicast)
		app := n.app()
		asked := app.ask("/sync/1")
		up.want(asked, 0)
		n.app().route("/sync", 0).want(asked, 0)
		up.want(app.ask("/other"), 0)
		n.app().route("/other", 0).take(0)
	})
}

func TestANackKeepsItsCongestionMark(t *testing.T) {
	withUpstream(t, func(_ *world, n *simNode, up *port) {
		app := n.app()
		asked := app.ask("/a")
		up.send(up.want(asked, 0).wire, ndn.Link{Nack: ndn.NackCongestion, CongestionMark: 1})
		marked := app.want(asked, ndn.NackCongestion)
		app.send(asked.Append(nil), ndn.Link{CongestionMark: 1})
		if looped := app.want(asked, ndn.NackDuplicate); marked.link.CongestionMark != 1 || looped.link.CongestionMark != 1 {
			t.Error("a mark was lost")
		}
	})
}

func TestAJoinerWithNoWayOfItsOwnWaitsForAHealthyFetch(t *testing.T) {
	withUpstream(t, func(_ *world, n *simNode, up *port) {
		first, joiner := n.app(), n.app()
		up.want(first.ask("/a"), 0)
		joiner.ask("/a", hopLimit(1))
		joiner.take(0)
		up.publish("/a")
		joiner.wantData()
	})
}

func TestANonceOfTheNodesOwnIsStillKnownAfterALaterInterest(t *testing.T) {
	withUpstream(t, func(w *world, n *simNode, up *port) {
		first := n.app().ask("/a")
		w.pass(time.Second)
		n.app().ask("/a", lifetime(100*ms)) // after which the first goes again, with another nonce
		w.pass(10 * time.Second)
		own := up.take(3)[2]
		up.want(n.app().ask("/a"), 0)
		other := n.neighbour()
		other.send(own.wire, ndn.Link{})
		other.want(own.interest, ndn.NackDuplicate)
		if own.interest.Nonce == first.Nonce {
			t.Error("the first Interest kept its nonce")
		}
	})
}

var multicast, _ = strategy.Parse("multicast")
