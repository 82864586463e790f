package daemon

import (
	"net/netip"
	"reflect"
	"testing"
	"time"

	"github.com/chestore/chestore/internal/await"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/mgmt"
)

func ribCommand(verb, prefix string) ndn.Name {
	return mgmt.Command("rib", verb, mgmt.Parameters{Name: name(prefix)})
}

func TestARegisteredPrefixDrawsInterestsUntilItIsUnregistered(t *testing.T) {
	n := startNode(t)
	producer, consumer := n.app(), n.app()
	got := producer.command(ribCommand("register", "/p"), 200)
	want := mgmt.Parameters{Name: name("/p"), FaceID: got.FaceID, Origin: new(uint64), Cost: new(uint64), Flags: new(uint64(mgmt.ChildInherit))}
	if !reflect.DeepEqual(got, want) || *got.FaceID == 0 {
		t.Errorf("registering gave %+v", got)
	}
	fetch(consumer, producer, ndn.Data{Name: name("/p/1")})

	want.Cost, want.Flags = nil, nil
	if got := producer.command(ribCommand("unregister", "/p"), 200); !reflect.DeepEqual(got, want) {
		t.Errorf("unregistering gave %+v", got)
	}
	consumer.wantNack(consumer.ask("/p/2"), ndn.NackNoRoute)
}

func TestACommandMayBeSignedInFourMoreComponents(t *testing.T) {
	n := startNode(t)
	producer := n.app()
	command := append(ribCommand("register", "/p"), name("/timestamp/nonce/%16%03%1B%01%00/%17%00")...)
	producer.express(ndn.Interest{Name: command})
	producer.wantResponse(command, 200)
	fetch(n.app(), producer, ndn.Data{Name: name("/p/1")})
}

func TestARouteExpiresUnlessItIsRenewed(t *testing.T) {
	n := startNode(t)
	producer, consumer := n.app(), n.app()
	register := func(prefix string, milliseconds uint64) {
		p := mgmt.Parameters{Name: name(prefix), Expiration: &milliseconds}
		if got := producer.command(mgmt.Command("rib", "register", p), 200); *got.Expiration != milliseconds {
			t.Errorf("asked for %d ms, got %d", milliseconds, *got.Expiration)
		}
	}
	register("/renewed", 20)
	register("/renewed", 1<<64-1)
	register("/brief", 20)
	await.Eventually(t, "a route expired", func() bool { return len(consumer.dataset("rib/list").nested(tlvEntry)) == 1 })
	consumer.wantNack(consumer.ask("/brief/1"), ndn.NackNoRoute)
	fetch(consumer, producer, ndn.Data{Name: name("/renewed/1")})
}

func manageFrom(network string) func(*config.Config) {
	return func(c *config.Config) {
		c.ManageFrom = []config.Network{config.Network(netip.MustParsePrefix(network))}
	}
}

func TestRemoteFacesRegisterOnlyFromTheConfiguredNetworks(t *testing.T) {
	n := startNode(t)
	remote, register := n.remote(), overLocalhop(ribCommand("register", "/p"))
	allow := func(network string) {
		manageFrom(network)(&n.config)
		if err := n.Reload(n.config); err != nil {
			t.Fatal(err)
		}
	}
	remote.command(register, 403)
	allow("192.0.2.0/24")
	remote.command(register, 403)
	if routes := n.Status().Routes; len(routes) > 0 {
		t.Errorf("a refused command made the routes %v", routes)
	}
	allow("127.0.0.0/8")
	remote.command(register, 200)
	fetch(n.app(), remote, ndn.Data{Name: name("/p/1")})
	remote.command(overLocalhop(ribCommand("unregister", "/p")), 200)
}

func TestAnAllowedRemoteFaceChangesNothingButItsOwnRoutes(t *testing.T) {
	n := startNode(t, manageFrom("127.0.0.1/32"))
	other := n.app().command(ribCommand("register", "/p"), 200)
	remote := n.remote()
	for _, command := range []ndn.Name{
		mgmt.Command("rib", "register", other),
		mgmt.Command("rib", "unregister", other),
		ribCommand("register", "/localhost/app"),
		mgmt.Command("cs", "erase", mgmt.Parameters{Name: name("/p")}),
		mgmt.Command("faces", "destroy", mgmt.Parameters{FaceID: other.FaceID}),
		mgmt.Command("faces", "create", mgmt.Parameters{URI: newUpstream(t).hop().URI.String()}),
		name("/localhost/nfd/faces/list"),
	} {
		remote.command(overLocalhop(command), 403)
	}
	remote.express(ndn.Interest{Name: ribCommand("register", "/q")})
	n.wantDropped("scope", 1)
	if status := n.Status(); len(status.Routes) != 1 || len(status.Faces) != 2 {
		t.Errorf("there are the routes %v and the faces %v", status.Routes, status.Faces)
	}
}

func TestLocalhopCommandsGoToTheNeighbourThatHasTheirRoute(t *testing.T) {
	gateway := newUpstream(t)
	n := startNode(t, func(c *config.Config) {
		c.Routes = []config.Route{{Prefix: name("/localhop/nfd"), Upstream: []config.Upstream{gateway.hop()}}}
	})
	app, next := n.app(), gateway.accept()
	command := overLocalhop(ribCommand("register", "/a"))
	for range 2 { // the answer is not stored
		fetch(app, next, ndn.Data{Name: command, Freshness: time.Hour})
	}
	n.remote().command(command, 403)
	if s := n.Status(); len(s.Routes) != 1 || s.Analysis.All.Total.Traffic.Requests != 0 {
		t.Errorf("the routes are %v, and the models saw %v requests", s.Routes, s.Analysis.All.Total.Traffic.Requests)
	}
	n.wantResults(Results{})
}

func TestBadAndUnsupportedCommandsGetTheirStatusCodes(t *testing.T) {
	n := startNode(t)
	app, tcp := n.app(), newUpstream(t).hop().URI.String()
	long := name("/").Append(ndn.Generic, make([]byte, 3000))
	create := func(p mgmt.Parameters) ndn.Name { return mgmt.Command("faces", "create", p) }
	for code, commands := range map[uint64][]ndn.Name{
		400: {
			name("/localhost/nfd/rib/register/nonsense"), name("/localhost/nfd/faces/query/nonsense"),
			mgmt.Command("rib", "register", mgmt.Parameters{}), mgmt.Command("rib", "unregister", mgmt.Parameters{}),
			mgmt.Command("cs", "erase", mgmt.Parameters{}), mgmt.Command("cs", "erase", mgmt.Parameters{Name: name("/a"), Count: new(uint64)}),
			mgmt.Command("faces", "destroy", mgmt.Parameters{}), create(mgmt.Parameters{URI: "nonsense"}),
			mgmt.Command("faces", "update", mgmt.Parameters{Flags: new(uint64(1))}),
		},
		406: {
			create(mgmt.Parameters{URI: "unix:///no/such.sock"}), create(mgmt.Parameters{URI: "ether://[02:00:00:00:00:01]"}),
			create(mgmt.Parameters{URI: tcp, LocalURI: tcp}), create(mgmt.Parameters{URI: tcp, MTU: new(uint64(1400))}),
			create(mgmt.Parameters{URI: "ether://[01:00:5e:00:17:aa]", LocalURI: "dev://none0"}),
			create(mgmt.Parameters{URI: tcp, Persistency: new(uint64(mgmt.OnDemand))}),
			create(mgmt.Parameters{URI: tcp, Flags: new(uint64(1)), Mask: new(uint64(1))}),
		},
		404: {mgmt.Command("faces", "update", mgmt.Parameters{FaceID: new(uint64(9999))})},
		410: {mgmt.Command("fib", "add-nexthop", mgmt.Parameters{Name: name("/a"), FaceID: new(uint64(9999))}),
			mgmt.Command("rib", "register", mgmt.Parameters{Name: name("/a"), FaceID: new(uint64(9999))})},
		414: {mgmt.Command("rib", "register", mgmt.Parameters{Name: long}), mgmt.Command("cs", "erase", mgmt.Parameters{Name: long})},
		501: {
			name("/localhost/nfd"), mgmt.Command("rib", "announce", mgmt.Parameters{}),
		},
	} {
		for _, command := range commands {
			app.command(command, code)
		}
	}
}

func TestManagementIsNeitherCountedNorCachedNorForwarded(t *testing.T) {
	n, up := startWithUpstream(t)
	app := n.producer("/p")
	for range 2 {
		app.dataset("status/general")
		app.command(name("/localhop/nfd/no/such"), 501)
	}
	n.wantResults(Results{})
	up.wantNothing()
	if s := n.Status(); s.Memory.Packets != 0 || s.PendingInterests != 0 {
		t.Errorf("%d packets are held and %d pending", s.Memory.Packets, s.PendingInterests)
	}
}

func TestARemoteFaceCanUseNoOtherCommand(t *testing.T) {
	n := startNode(t, func(c *config.Config) {
		c.ManageFrom = []config.Network{config.Network(netip.MustParsePrefix("127.0.0.0/8"))}
	})
	remote := n.remote()
	for _, verb := range [][2]string{{"faces", "update"}, {"faces", "events"}, {"fib", "add-nexthop"}, {"fib", "remove-nexthop"}, {"cs", "config"}} {
		remote.command(overLocalhop(mgmt.Command(verb[0], verb[1], mgmt.Parameters{Name: name("/a")})), 403)
	}
}

func TestANextHopIsInTheFIBAlone(t *testing.T) {
	n := startNode(t)
	app, producer := n.app(), n.app()
	hop := mgmt.Parameters{Name: name("/p"), FaceID: new(producer.faceID()), Cost: new(uint64(7))}
	if got := app.command(mgmt.Command("fib", "add-nexthop", hop), 200); !reflect.DeepEqual(got, hop) {
		t.Errorf("adding gave %+v", got)
	}
	fetch(app, producer, ndn.Data{Name: name("/p/1")})
	if fib, rib := app.dataset("fib/list").nested(tlvEntry), app.dataset("rib/list").nested(tlvEntry); len(fib) != 1 || len(rib) != 0 {
		t.Errorf("the FIB is %v, and the RIB %v", fib, rib)
	}
	hop.Cost = nil
	for range 2 {
		if got := app.command(mgmt.Command("fib", "remove-nexthop", hop), 200); !reflect.DeepEqual(got, hop) {
			t.Errorf("removing gave %+v", got)
		}
	}
	app.wantNack(app.ask("/p/2"), ndn.NackNoRoute)
}

// wantTold plays a routing daemon that is sent a command, and answers with the given status.
func (p *neighbour) wantTold(verb, prefix string, code uint64) {
	p.t.Helper()
	asked := p.receive().interest.Name
	command, _ := asked.Last()
	told, argument := command.Last()
	var got mgmt.Parameters
	if got.Parse(argument.Value) != nil || !told.Equal(name("/localhost/nlsr/rib/"+verb)) || !got.Name.Equal(name(prefix)) {
		p.t.Fatalf("want %s %s, got %s of %s", verb, prefix, told, got.Name)
	}
	p.publish(ndn.Data{Name: asked, Content: (&mgmt.Response{Code: code}).Append(nil)})
}

func TestARoutingDaemonIsToldOfWhatApplicationsRegister(t *testing.T) {
	n := startNode(t, func(c *config.Config) { c.Readvertise = true })
	early := n.producer("/early")
	early.command(ribCommand("register", "/localhop/neighbours"), 200)
	early.command(mgmt.Command("rib", "register", mgmt.Parameters{Name: name("/static"), Origin: new(uint64(255))}), 200)
	router := n.producer("/its/own")
	router.command(ribCommand("register", "/localhost/nlsr"), 200)
	router.wantTold("register", "/early", 500)
	router.wantTold("register", "/early", 200)

	early.command(mgmt.Command("rib", "register", mgmt.Parameters{Name: name("/brief"), Origin: new(uint64(65)), Expiration: new(uint64(2000))}), 200)
	router.wantTold("register", "/brief", 200)
	router.wantTold("unregister", "/brief", 200)

	_ = router.conn.Close()
	restarted := n.producer("/localhost/nlsr")
	restarted.wantTold("register", "/early", 200)
	_ = early.conn.Close()
	restarted.wantTold("unregister", "/early", 200)
}
