package daemon

import (
	"fmt"
	"testing"
	"time"

	"github.com/chestore/chestore/internal/await"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/mgmt"
	"github.com/chestore/chestore/ndn/tlv"
)

func TestNoRouteGetsANackUnlessNacksAreOff(t *testing.T) {
	n := startNode(t, func(c *config.Config) { c.Listen[1].NoNacks = true })
	app, quiet := n.app(), n.remote()
	app.wantNack(app.ask("/a"), ndn.NackNoRoute)
	quiet.ask("/a")
	quiet.wantNothing()
	n.wantDropped("no_route", 2)
}

func TestTheLongestPrefixWins(t *testing.T) {
	video := newUpstream(t)
	n, fallback := startWithUpstream(t, func(c *config.Config) {
		c.Routes = []config.Route{{Prefix: name("/video"), Upstream: []config.Upstream{video.hop()}}}
	})
	app, routed, producer := n.app(), video.accept(), n.producer("/video/live")
	fetch(app, producer, ndn.Data{Name: name("/video/live/1")})
	fetch(app, routed, ndn.Data{Name: name("/video/lively")})
	fetch(app, fallback, ndn.Data{Name: name("/videos")})
	// A producer's own Interests skip its route.
	fetch(producer, routed, ndn.Data{Name: name("/video/live/2")})
}

func TestForwardingHintChoosesTheRoute(t *testing.T) {
	n := startNode(t)
	app, producer := n.app(), n.producer("/region")
	hints := tlv.Append(tlv.Append(nil, ndn.TypeName, name("/nowhere")), ndn.TypeName, name("/region/west"))
	app.express(ndn.Interest{Name: name("/a"), ForwardingHint: hints})
	producer.wantInterest("/a")
	app.wantData(producer.publish(ndn.Data{Name: name("/a")}))
}

func TestAProducerThatLeavesTakesItsRouteButNotItsInterests(t *testing.T) {
	n, up := startWithUpstream(t)
	app, producer := n.app(), n.producer("/a")
	app.ask("/a/1")
	producer.wantInterest("/a/1")
	_ = producer.conn.Close()
	up.send(up.wantInterest("/a/1").wire, &ndn.Link{Nack: ndn.NackNoRoute})
	up.wantNothing()
	if routes := n.Status().Routes; len(routes) != 1 {
		t.Errorf("the routes are %+v", routes)
	}
	restarted := n.producer("/a")
	restarted.wantInterest("/a/1")
	app.wantData(restarted.publish(ndn.Data{Name: name("/a/1")}))
}

func TestALoopOfDaemonsEndsInANack(t *testing.T) {
	ring := []*node{startNode(t), startNode(t), startNode(t)}
	for i, n := range ring {
		n.reload(func(c *config.Config) {
			for _, other := range []*node{ring[(i+1)%3], ring[(i+2)%3]} {
				c.Upstream = append(c.Upstream, config.Upstream{Link: config.Link{URI: other.Addresses().Listen[0]}})
			}
		})
		n.waitForUpstreams()
	}
	app := ring[0].app()
	app.wantNack(app.ask("/a"), ndn.NackDuplicate)
	for _, n := range ring {
		n.wantResults(Results{Miss: 1})
	}
}

func TestUDPNeighboursAreOneFaceToEachOther(t *testing.T) {
	a := startNode(t)
	b := startNode(t, func(c *config.Config) {
		c.Upstream = []config.Upstream{{Link: config.Link{URI: a.Addresses().Listen[1]}}}
	})
	await.Eventually(t, "the face had the listening port", func() bool {
		return (*b.upstreams.Load())[b.config.Upstream[0].Link].Near() == b.Addresses().Listen[1]
	})
	fetch(b.app(), a.producer("/a"), ndn.Data{Name: name("/a/1")})
	a.reload(func(c *config.Config) {
		c.Upstream = []config.Upstream{{Link: config.Link{URI: b.Addresses().Listen[1]}}}
	})
	a.waitForUpstreams()
	fetch(a.app(), b.producer("/b"), ndn.Data{Name: name("/b/1")})
	for _, n := range []*node{a, b} {
		n.wantCounts("chestore_faces", map[string]float64{"transport=udp": 1})
	}
}

func TestPendingInterestsSurviveAReconnection(t *testing.T) {
	u := newUpstream(t)
	n := startNode(t, u.asDefault)
	app := n.app()
	app.ask("/a") // perhaps before the first connection is up
	first := u.accept()
	sent := first.wantInterest("/a")
	_ = first.conn.Close()

	second := u.accept()
	if again := second.wantInterest("/a"); again.interest.Nonce == sent.interest.Nonce {
		t.Error("the same nonce on a new connection would be taken for a loop")
	}
	app.wantData(second.publish(ndn.Data{Name: name("/a")}))
	n.wantResults(Results{Miss: 1})
}

// startWithBackup starts a node with a cheap next hop and a dear one.
func startWithBackup(t *testing.T) (n *node, cheap, dear *neighbour) {
	t.Helper()
	backup := newUpstream(t)
	n, cheap = startWithUpstream(t, backup.asDefault, func(c *config.Config) { c.Upstream[0].Cost = 10 })
	return n, cheap, backup.accept()
}

func TestARefusedInterestTriesTheNextHop(t *testing.T) {
	n, cheap, dear := startWithBackup(t)
	app := n.app()
	asked := app.ask("/a")
	cheap.send(cheap.wantInterest("/a").wire, &ndn.Link{Nack: ndn.NackCongestion})
	dear.send(dear.wantInterest("/a").wire, &ndn.Link{Nack: ndn.NackNoRoute})
	app.wantNack(asked, ndn.NackCongestion)
}

func TestARetransmissionAvoidsOnlyASilentNextHop(t *testing.T) {
	n, cheap, dear := startWithBackup(t)
	app := n.app()
	retransmit := func() {
		time.Sleep(50 * time.Millisecond) // past the back-off
		app.ask("/a")
	}
	app.ask("/a")
	cheap.wantInterest("/a")
	cheap.wantNothing() // which is a sign of life
	retransmit()
	cheap.wantInterest("/a")
	retransmit()
	dear.wantInterest("/a")
}

func TestCachesAgreeOnWhichUpstreamHasAName(t *testing.T) {
	const names = 200
	a, b := newUpstream(t), newUpstream(t)
	var shares []string
	for _, order := range [][]func(*config.Config){{a.asDefault, b.asDefault}, {b.asDefault, a.asDefault}} {
		n := startNode(t, order...)
		atA, app := a.accept(), n.app()
		n.waitForUpstreams()
		for i := range names {
			app.ask(fmt.Sprint("/n/", i))
		}
		app.wantNothing()
		atA.ask("/localhop/nfd/marker")
		share, count := "", 0
		for r := atA.receive(); r.wire[0] == ndn.TypeInterest; r = atA.receive() {
			share, count = share+r.String(), count+1
		}
		shares = append(shares, share)
		if count < names/4 || count > names*3/4 {
			t.Errorf("one of two upstreams got %d of %d names", count, names)
		}
	}
	if shares[0] != shares[1] {
		t.Error("two caches divided the names differently")
	}
}

func TestAHintEndsInItsRegion(t *testing.T) {
	n := startNode(t, func(c *config.Config) { c.Regions = []ndn.Name{name("/region/west")} })
	app, gateway, producer := n.app(), n.producer("/region"), n.producer("/a")
	app.express(ndn.Interest{Name: name("/a/1"), ForwardingHint: tlv.Append(nil, ndn.TypeName, name("/region/east"))})
	gateway.wantInterest("/a/1")
	signed, asked := (&ndn.Interest{
		Name: name("/a/2"), ForwardingHint: tlv.Append(nil, ndn.TypeName, name("/region")), Nonce: 7, HopLimit: 5, HasHopLimit: true,
	}).AppendSigned(nil, ndn.DigestSigner{}, time.Now())
	app.send(signed, nil)
	if got := producer.wantInterest(asked.String()).interest; got.ForwardingHint != nil || got.Nonce != 7 || got.HopLimit != 4 {
		t.Errorf("the producer got %+v", got)
	}
}

func TestInheritedRoutesRankByCostUnlessTheyAreConfigured(t *testing.T) {
	n, configured := startWithUpstream(t)
	register := func(p *neighbour, prefix string, cost, flags uint64) *neighbour {
		p.command(mgmt.Command("rib", "register", mgmt.Parameters{Name: name(prefix), Cost: &cost, Flags: &flags}), 200)
		return p
	}
	app, parent, child := n.app(), register(n.app(), "/a", 10, mgmt.ChildInherit), n.app()
	for i, c := range []struct {
		cost, flags uint64
		want        *neighbour
	}{{20, 0, parent}, {10, 0, child}, {20, mgmt.Capture, child}} {
		register(child, "/a/b", c.cost, c.flags)
		fetch(app, c.want, ndn.Data{Name: name(fmt.Sprint("/a/b/", i))})
	}
	configured.wantNothing()
}
