package daemon

import (
	"encoding/binary"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

func TestEveryDatasetHasAVersionAndASegmentNumberEvenIfEmpty(t *testing.T) {
	app := startNode(t).app()
	for path, rows := range map[string]int{
		"status/general": 1, "faces/list": 1, "cs/info": 1, "strategy-choice/list": 1, "fib/list": 0, "rib/list": 0,
	} {
		if got := len(app.dataset(path).values[tlvEntry]); got != rows {
			t.Errorf("%s has %d rows, want %d", path, got, rows)
		}
	}
}

func TestDatasetsShowWhatTheDaemonHasDone(t *testing.T) {
	n, up := startWithUpstream(t)
	app := n.producer("/p")
	wire := fetch(app, up, ndn.Data{Name: name("/a"), Content: make([]byte, 1000)})
	app.ask("/a")
	app.wantData(wire)
	app.ask("/pending")
	up.wantInterest("/pending")

	general := app.dataset("status/general")
	if got := []uint64{general.number(tlvFIBEntries), general.number(tlvPITEntries), general.number(tlvCSEntries)}; !slices.Equal(got, []uint64{2, 1, 1}) {
		t.Errorf("the FIB, the PIT and the store have %v entries", got)
	}
	// The one packet held is all that is charged.
	cs, fits := app.dataset("cs/info").nested(tlvEntry)[0], uint64(n.config.Memory)/uint64(n.Status().Memory.Bytes)
	if got := []uint64{cs.number(tlvCapacity), cs.number(tlvCSEntries), cs.number(tlvHits), cs.number(tlvMisses)}; !slices.Equal(got, []uint64{fits, 1, 1, 2}) {
		t.Errorf("capacity, entries, hits and misses are %v", got)
	}
	channels := app.dataset("faces/channels").nested(tlvChannel)
	if !slices.EqualFunc(channels, n.Addresses().Listen, func(c elements, at face.URI) bool { return c.text(tlvLocalURI) == at.String() }) {
		t.Errorf("the channels are %v", channels)
	}
}

func TestTheFIBShowsEachFaceOnceAtItsLowestCost(t *testing.T) {
	app := startNode(t).app()
	for origin, cost := range []uint64{7, 3} {
		app.command(mgmt.Command("rib", "register", mgmt.Parameters{Name: name("/p"), Origin: new(uint64(origin)), Cost: &cost, Expiration: new(uint64(1e9))}), 200)
	}
	routes := app.dataset("rib/list").nested(tlvEntry)[0].nested(tlvRoute)
	if len(routes) != 2 || routes[0].number(tlvOrigin) != 1 || routes[1].number(tlvExpiration) < 9e8 || routes[1].number(tlvExpiration) > 1e9 {
		t.Errorf("the RIB has %v", routes)
	}
	if hops := app.dataset("fib/list").nested(tlvEntry)[0].nested(tlvRoute); len(hops) != 1 || hops[0].number(tlvCost) != 3 {
		t.Errorf("the FIB has %v", hops)
	}
}

func TestALongDatasetStaysWholeWhileItsTableChanges(t *testing.T) {
	app := startNode(t).app()
	const routes = 20
	for i := range routes {
		app.command(ribCommand("register", fmt.Sprintf("/%s/%d", strings.Repeat("x", 1000), i)), 200)
	}
	list := name("/localhost/nfd/rib/list")
	first := app.firstSegment(list)
	app.command(ribCommand("register", "/a"), 200)
	if now, before := app.dataset("rib/list").nested(tlvEntry), app.restOf(first).nested(tlvEntry); len(before) != routes || len(now) != routes+1 {
		t.Errorf("the two versions have %d and %d entries", len(before), len(now))
	}

	versioned, _ := first.Name.Last()
	app.wantResponse(app.express(ndn.Interest{Name: versioned.AppendNumber(ndn.Segment, 1<<63)}).Name, 404)
	for range 300 {
		app.firstSegment(list)
	}
	app.wantResponse(app.express(ndn.Interest{Name: versioned.AppendNumber(ndn.Segment, 1)}).Name, 404)
}

// This is how ndnd reads a dataset.
func TestTheOnlySegmentOfADatasetCanBeAskedForAgain(t *testing.T) {
	app := startNode(t).app()
	for _, path := range []string{"status/general", "faces/list", "fib/list", "rib/list", "cs/info", "strategy-choice/list"} {
		first := app.firstSegment(name("/localhost/nfd/" + path))
		app.express(ndn.Interest{Name: first.Name})
		app.wantData(first.Append(nil, ndn.DigestSigner{}))
	}
}

// This is the exchange behind nfdc's "route add PREFIX URI" and "face destroy URI".
func TestACreatedFaceCarriesARouteUntilItIsDestroyed(t *testing.T) {
	n, u := startNode(t), newUpstream(t)
	app, uri := n.app(), "tcp4://"+u.hop().URI.Address
	if found := app.queryFaces(tlvURI, uri); len(found) > 0 {
		t.Fatalf("found %v too soon", found)
	}
	create := mgmt.Command("faces", "create", mgmt.Parameters{URI: uri, Persistency: new(uint64(mgmt.Persistent))})
	made, up := app.command(create, 200), u.accept()
	if made.URI != uri || made.LocalURI != "tcp4://"+up.conn.RemoteAddr().String() || made.Flags == nil || made.Persistency == nil {
		t.Errorf("creating gave %+v", made)
	}
	if again := app.command(create, 409); *again.FaceID != *made.FaceID {
		t.Errorf("the conflict is with face %d, not %d", *again.FaceID, *made.FaceID)
	}
	app.command(mgmt.Command("rib", "register", mgmt.Parameters{Name: name("/p"), FaceID: made.FaceID}), 200)
	if err := n.Reload(n.config); err != nil {
		t.Fatal(err)
	}
	fetch(app, up, ndn.Data{Name: name("/p/1")})

	for range 2 {
		app.command(mgmt.Command("faces", "destroy", mgmt.Parameters{FaceID: made.FaceID}), 200)
		if faces, routes := app.queryFaces(tlvFaceID, string(binary.BigEndian.AppendUint64(nil, *made.FaceID))), app.dataset("rib/list").nested(tlvEntry); len(faces)+len(routes) > 0 {
			t.Errorf("%v and %v are left", faces, routes)
		}
	}
}

func TestOnlyAPermanentFaceMayStartOutUnconnected(t *testing.T) {
	n, u := startNode(t), newUpstream(t)
	// The listener accepts connections and never answers the handshake.
	uri, first, second := "ws://"+u.hop().URI.Address, n.app(), n.app()
	permanent := second.express(ndn.Interest{Name: mgmt.Command("faces", "create", mgmt.Parameters{
		URI: "ws://" + newUpstream(t).hop().URI.Address, Persistency: new(uint64(mgmt.Permanent)),
	})})
	first.command(mgmt.Command("faces", "create", mgmt.Parameters{URI: uri}), 504)
	kept := second.wantResponse(permanent.Name, 200)
	if faces := first.queryFaces(tlvScheme, "ws"); len(faces) != 1 || faces[0].number(tlvFaceID) != *kept.FaceID {
		t.Errorf("the faces are %v", faces)
	}
}

func TestAConfiguredUpstreamIsFoundByItsCanonicalAddressAndCannotBeDestroyed(t *testing.T) {
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	neighbour := newNeighbour(t, socket, err)
	hop := config.Upstream{}
	hop.URI.Scheme, hop.URI.Address = "udp", socket.LocalAddr().String()
	n := startNode(t, func(c *config.Config) { c.Upstream = append(c.Upstream, hop) })
	n.waitForUpstreams()

	// The neighbour's own traffic must not make a second face of the same address.
	listener, _ := net.ResolveUDPAddr("udp", n.Addresses().Listen[1].Address)
	if _, err := socket.WriteTo((&ndn.Interest{Name: name("/localhop/nfd"), Nonce: 1}).Append(nil), listener); err != nil {
		t.Fatal(err)
	}
	neighbour.wantResponse(name("/localhop/nfd"), 403)

	app, uri := n.app(), "udp4://"+hop.URI.Address
	found := app.queryFaces(tlvURI, uri)
	if len(found) != 1 || found[0].number(tlvFaceID) != n.Status().Routes[0].Face || found[0].text(tlvURI) != uri {
		t.Fatalf("found %v", found)
	}
	app.command(mgmt.Command("faces", "create", mgmt.Parameters{URI: uri}), 409)
	app.command(mgmt.Command("faces", "destroy", mgmt.Parameters{FaceID: new(found[0].number(tlvFaceID))}), 403)
}
