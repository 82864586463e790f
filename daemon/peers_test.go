package daemon

import (
	"testing"
	"time"

	"github.com/chestore/chestore/internal/await"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

func TestOnlyTheOwnerStoresAChunkUnderLoadSharing(t *testing.T) {
	origin := newSource(t, anything)
	group := startGroup(t, 2, inMode(config.LoadSharing), origin.asDefault)
	near, owner := group[0], group[1]
	uri, app := near.foreignName(), near.app()
	app.read(uri)
	app.read(uri)
	owner.app().read(uri)

	near.wantResults(Results{})
	owner.wantResults(Results{Miss: 1, MemoryHit: 2})
	if here, there := near.summary().Memory.Packets, owner.summary().Memory.Packets; here != 0 || there != 1 {
		t.Errorf("the asker holds %d packets and the owner %d, want 0 and 1", here, there)
	}
	near.wantCounts("chestore_group_requests_total", map[string]float64{"result=local_hit": 0, "result=peer_hit": 1, "result=miss": 1})
	owner.wantCounts("chestore_group_requests_total", map[string]float64{"result=local_hit": 1, "result=peer_hit": 0, "result=miss": 0})
	owner.wantCounts("chestore_peer_served_total", map[string]float64{"result=hit": 1, "result=miss": 1})
	between := float64(2 * len(chunk(uri)))
	near.wantCounts("chestore_peer_bytes_total", map[string]float64{"direction=in": between, "direction=out": 0})
	owner.wantCounts("chestore_peer_bytes_total", map[string]float64{"direction=in": 0, "direction=out": between})
	near.wantCounts("chestore_group_owned_ratio", map[string]float64{"level=1": 0.5})
	near.wantCounts("chestore_peer_up", map[string]float64{"peer=" + owner.address().String(): 1, "level=1": 1})
}

func TestCooperativePeersLookLocallyAndThenAskTheOwner(t *testing.T) {
	origin := newSource(t, anything)
	group := startGroup(t, 3, inMode(config.Cooperative), origin.asDefault)
	first, second, owner := group[0], group[1], group[2]
	uri := nameThat(owner.owns)
	for _, n := range []*node{first, first, second, second} {
		n.app().read(uri)
	}
	first.wantCounts("chestore_group_requests_total", map[string]float64{"result=local_hit": 1, "result=peer_hit": 0, "result=miss": 1})
	second.wantCounts("chestore_group_requests_total", map[string]float64{"result=local_hit": 1, "result=peer_hit": 1, "result=miss": 0})
	owner.wantResults(Results{Miss: 1, MemoryHit: 1})
	if total := origin.asked.Load(); total != 1 {
		t.Errorf("the origin was asked %d times, want once", total)
	}
}

func TestTheGroupFetchesAChunkOnceHoweverManyWantIt(t *testing.T) {
	eachMode(t, func(t *testing.T, mode config.Peering) {
		// Each member has an upstream of its own, and only the owner's is asked.
		group := startGroup(t, 4, inMode(mode))
		var ups, apps []*neighbour
		uri := nameThat(group[3].owns)
		for _, n := range group {
			u := newUpstream(t)
			n.reload(u.asDefault)
			n.waitForUpstreams()
			ups, apps = append(ups, u.accept()), append(apps, n.app(), n.app())
		}
		for _, app := range apps {
			app.ask(uri)
			app.wantNothing()
		}
		if r := ups[3].wantInterest(uri); r.link.FromPeer {
			t.Error("the peer mark went upstream")
		}
		for i := range 3 { // once another name has got through, the first has reached the owner
			other := nameThat(group[3].owns)
			apps[2*i].ask(other)
			ups[3].wantInterest(other)
		}
		ups[3].send(chunk(uri), nil)
		for _, app := range apps {
			if r := app.wantData(chunk(uri)); !r.link.Empty() {
				t.Errorf("an application got the headers %+v", r.link)
			}
		}
		group[3].wantResults(Results{Miss: 4, Aggregated: 4})
		var hits, misses uint64
		for i, n := range group {
			ups[i].wantNothing()
			s := n.summary().Peers
			hits, misses = hits+s.LocalHits+s.PeerHits, misses+s.Misses
		}
		if hits != 7 || misses != 1 {
			t.Errorf("the group counts %d hits and %d misses, want 7 and 1", hits, misses)
		}
	})
}

func TestAnInterestFromAPeerNeverGoesToAnother(t *testing.T) {
	eachMode(t, func(t *testing.T, mode config.Peering) {
		n, up := startWithUpstream(t, inMode(mode))
		owner, peer, uri := n.playPeer(), n.app(), n.foreignName()
		peer.askAsPeer(uri)
		up.wantInterest(uri)
		await.Eventually(t, "a retransmission went on", func() bool {
			peer.askAsPeer(uri)
			peer.wantNothing()
			_, out := (*n.upstreams.Load())[n.config.Upstream[0].Link].Traffic()
			return out.Interests > 1
		})
		user := n.app()
		user.ask(uri)
		user.wantNothing()
		up.send(chunk(uri), nil)
		peer.wantData(chunk(uri))
		user.wantData(chunk(uri))
		owner.wantNothing()
	})
}

func TestPeersThatEachTakeTheOtherForTheOwnerDoNotWaitOnEachOther(t *testing.T) {
	n, up := startWithUpstream(t, inMode(config.LoadSharing))
	other, user, peer, uri := n.playPeer(), n.app(), n.app(), n.foreignName()
	user.ask(uri)
	other.wantInterest(uri)
	peer.askAsPeer(uri)
	up.wantInterest(uri)
	up.send(chunk(uri), nil)
	user.wantData(chunk(uri))
	peer.wantData(chunk(uri))
	if fallbacks := n.peerStatus().Fallbacks; fallbacks != 0 {
		t.Error("the Interest went upstream only after the wait for the owner")
	}
}

func TestMembersWithDifferentViewsMakeAtMostOneHop(t *testing.T) {
	const names = 200
	origin := newSource(t, anything)
	var ring []*node
	for range 3 {
		ring = append(ring, startNode(t, inMode(config.LoadSharing), origin.asDefault))
	}
	for i, n := range ring {
		n.list(ring[(i+1)%3])
		n.waitForGroup(2)
		n.waitForUpstreams()
	}
	app := ring[0].app()
	for range names {
		// The first would have the second ask the third.
		app.read(nameThat(func(uri string) bool { return !ring[0].owns(uri) && !ring[1].owns(uri) }))
	}
	ring[1].wantResults(Results{Miss: names})
	ring[2].wantResults(Results{})
}

func TestAnOwnerThatFailsCostsOnlyDelay(t *testing.T) {
	for fault, cause := range map[string]func(*playedPeer, received){
		"ignores the Interest": func(*playedPeer, received) {},
		"hangs":                func(p *playedPeer, _ received) { p.silent.Store(true) },
		"dies":                 func(p *playedPeer, _ received) { _ = p.conn.Close() },
		"refuses":              func(p *playedPeer, r received) { p.send(r.wire, &ndn.Link{Nack: ndn.NackCongestion}) },
	} {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			n, up := startWithUpstream(t, inMode(config.LoadSharing))
			owner, app, uri := n.playPeer(), n.app(), n.foreignName()
			app.express(ndn.Interest{Name: name(uri), Lifetime: ndn.DefaultLifetime})
			asked := owner.wantInterest(uri)
			if !asked.link.FromPeer {
				t.Error("the Interest is not marked as a peer's")
			}
			cause(owner, asked)
			if up.wantInterest(uri).interest.Nonce == asked.interest.Nonce {
				t.Error("upstream would take it for a loop if the owner had passed it on")
			}
			up.send(chunk(uri), nil)
			app.wantData(chunk(uri))
			n.wantCounts("chestore_peer_fallbacks_total", map[string]float64{"level=1": 1})
			n.wantCounts("chestore_group_requests_total", map[string]float64{"result=miss": 1, "level=1": 1})
		})
	}
}

func TestRetransmissionsDoNotPutOffTheFallback(t *testing.T) {
	t.Parallel()
	n, up := startWithUpstream(t, inMode(config.Cooperative))
	n.playPeer()
	app, uri := n.app(), n.foreignName()
	await.Eventually(t, "it went upstream", func() bool {
		app.express(ndn.Interest{Name: name(uri), Lifetime: time.Second})
		return n.peerStatus().Fallbacks > 0
	})
	up.wantInterest(uri)
}

func TestTheOwnersLateAnswerIsStillTaken(t *testing.T) {
	t.Parallel()
	n, up := startWithUpstream(t, inMode(config.LoadSharing))
	owner, app, uri := n.playPeer(), n.app(), n.foreignName()
	app.ask(uri)
	owner.wantInterest(uri)
	up.wantInterest(uri)
	owner.send(chunk(uri), nil)
	app.wantData(chunk(uri))
}

func TestAnOwnerWithNoUpstreamSendsThePeerToItsOwn(t *testing.T) {
	group := startGroup(t, 2, inMode(config.LoadSharing))
	group[0].reload(newSource(t, anything).asDefault)
	group[1].reload(func(c *config.Config) { c.Upstream = []config.Upstream{{Link: config.Link{URI: vacantAddress(t)}}} })
	group[0].waitForUpstreams()
	group[0].app().read(nameThat(group[1].owns))
	group[1].wantDropped("no_route", 1)
}

func TestLocalProducersAndScopedNamesBypassTheGroup(t *testing.T) {
	n, up := startWithUpstream(t, inMode(config.LoadSharing))
	owner, app := n.playPeer(), n.app()
	uri := n.foreignName()
	fetch(app, n.producer(uri), ndn.Data{Name: name(uri)})
	scoped := "/localhop" + nameThat(func(uri string) bool { return !n.owns("/localhop" + uri) })
	fetch(app, up, ndn.Data{Name: name(scoped)})
	owner.wantNothing()
}

// vacantAddress is one at which nothing listens.
func vacantAddress(t *testing.T) face.URI {
	u := newUpstream(t)
	_ = u.listener.Close()
	return u.hop().URI
}

func TestAGroupFetchesOnceFromASlowOrigin(t *testing.T) {
	origin := newSource(t, func(dst []byte, i *ndn.Interest) []byte {
		time.Sleep(3 * time.Second)
		return anything(dst, i)
	})
	var apps []*neighbour
	for _, n := range startGroup(t, 3, inMode(config.LoadSharing), origin.asDefault) {
		apps = append(apps, n.app())
	}
	for _, app := range apps {
		app.ask("/slow")
	}
	for _, app := range apps {
		app.wantData(chunk("/slow"))
	}
	// Any second Interest is queued ahead of this one.
	apps[0].read("/next")
	if origin.asked.Load() != 2 {
		t.Errorf("the origin was asked %d times for two names", origin.asked.Load())
	}
}
