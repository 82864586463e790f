package daemon

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/chestore/chestore/internal/await"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/peering"
)

// wantAgreement checks that each name has exactly one owner.
func wantAgreement(t *testing.T, group ...*node) {
	t.Helper()
	for range 200 {
		uri, owners := nameThat(func(string) bool { return true }), 0
		for _, n := range group {
			if n.owns(uri) {
				owners++
			}
		}
		if owners != 1 {
			t.Fatalf("%s has %d owners", uri, owners)
		}
	}
}

func TestMembersAgreeHoweverTheySpellEachOther(t *testing.T) {
	a, b := startNode(t, inMode(config.LoadSharing)), startNode(t, inMode(config.LoadSharing))
	c := startNode(t, inMode(config.LoadSharing), func(c *config.Config) { c.Memory *= 2 })
	byName := func(n *node) face.URI {
		return face.URI{Scheme: "tcp", Address: strings.Replace(n.address().Address, "127.0.0.1", "localhost", 1)}
	}
	a.list(a, b, c, c)
	b.reload(func(s *config.Config) { s.Peer = []face.URI{byName(c), byName(b), byName(a), a.address()} })
	c.reload(func(s *config.Config) { s.Peer = []face.URI{b.Addresses().Listen[1], a.Addresses().Listen[1]} })
	for n, share := range map[*node]float64{a: 0.25, b: 0.25, c: 0.5} {
		n.waitForGroup(3)
		if got := n.peerStatus().Share; got != share {
			t.Errorf("a member owns %v, want %v", got, share)
		}
	}
	wantAgreement(t, a, b, c)
}

func TestMembersOfOneNameStillShareTheNames(t *testing.T) {
	wantAgreement(t, startGroup(t, 3, inMode(config.LoadSharing), func(c *config.Config) { c.Self = face.URI{Scheme: "tcp", Address: "cache:6363"} })...)
}

func TestAMemberWithAnotherListIsShownToDisagree(t *testing.T) {
	group := startGroup(t, 3, inMode(config.LoadSharing))
	dissenters := func() (addresses []face.URI) {
		for _, m := range group[0].peerStatus().Members {
			if m.Disagrees {
				addresses = append(addresses, m.Address)
			}
		}
		return addresses
	}
	await.Eventually(t, "all agreed", func() bool { return dissenters() == nil })
	group[1].list(group[0])
	await.Eventually(t, "that one disagreed", func() bool { return slices.Equal(dissenters(), []face.URI{group[1].address()}) })
}

func TestAMemberInAnotherModeIsLeftOutWithTheReason(t *testing.T) {
	n := startNode(t, inMode(config.LoadSharing))
	for _, mode := range []config.Peering{config.Cooperative, config.Off} {
		other := startNode(t, inMode(mode))
		n.list(other)
		await.Eventually(t, "the mode was given as the problem", func() bool {
			s := n.peerStatus()
			return s.Size == 1 && !s.Members[0].Up && strings.Contains(s.Members[0].Problem, "its peering is "+string(mode))
		})
		other.reload(inMode(config.LoadSharing))
		n.waitForGroup(2)
	}
}

func TestASilentPeerLeavesTheRingAndIsUsedAgainWhenItAnswers(t *testing.T) {
	t.Parallel()
	n, up := startWithUpstream(t, inMode(config.LoadSharing))
	owner, app := n.playPeer(), n.app()
	meanwhile, afterwards := n.foreignName(), n.foreignName()
	owner.silent.Store(true)
	n.waitForGroup(1)
	owner.silent.Store(false)
	n.waitForGroup(2)
	fetch(app, owner.neighbour, ndn.Data{Name: name(afterwards)})
	owner.silent.Store(true)
	n.waitForGroup(1)
	fetch(app, up, ndn.Data{Name: name(meanwhile)})
	n.wantCounts("chestore_peer_up", map[string]float64{"level=1": 0})
}

func TestReloadChangesPeersWeightsAndModeAndKeepsTheStore(t *testing.T) {
	origin := newSource(t, anything)
	group := startGroup(t, 2, inMode(config.LoadSharing), origin.asDefault)
	a, b, c := group[0], group[1], startNode(t, inMode(config.LoadSharing))
	uri := nameThat(a.owns)
	a.app().read(uri)
	toB := a.peers.ring.Load().Faces[1]

	a.list(b, c)
	a.waitForGroup(3)
	c.reload(func(s *config.Config) { s.Memory *= 2 })
	await.Eventually(t, "the new weight was known", func() bool { return a.peerStatus().Share == 0.25 })
	if model := a.modelConfig(a.settings.Load()).Group; model.Size != 3 || model.Share != 0.25 {
		t.Errorf("the models take the group for %+v", model)
	}
	a.list(b)
	if ring := a.peers.ring.Load(); len(ring.Faces) != 2 || ring.Faces[1] != toB {
		t.Error("the peer that stayed did not keep its face")
	}
	a.reload(func(s *config.Config) { s.Peering, s.Peer = config.Off, nil })
	if _, found := a.metric("chestore_group_members"); found || toB.Err() == nil {
		t.Error("something of the group is left with peering off")
	}
	b.waitForGroup(1)
	a.app().read(uri)
	a.wantResults(Results{Miss: 1, MemoryHit: 1})
}

func TestOnlyAPeersOwnFaceCanSpeakForIt(t *testing.T) {
	n, listener := startNode(t, inMode(config.LoadSharing)), newUpstream(t)
	n.reload(func(c *config.Config) { c.Peer = []face.URI{listener.hop().URI} })
	peer := listener.accept()
	probe := peer.receive().interest.Name
	card := `{"name":"peer","instance":"1","mode":"load-sharing"}`
	n.app().publish(ndn.Data{Name: probe, Content: []byte(card)})
	peer.publish(ndn.Data{Name: name(peering.ProbePrefix + "/other"), Content: []byte(card)})
	bad := []string{"", "null", "[1]", card[1:], strings.Replace(card, "peer", `\u001b[2J`, 1), strings.Replace(card, "peer", strings.Repeat("x", 1000), 1)}
	for _, content := range bad {
		peer.publish(ndn.Data{Name: probe, Content: []byte(content)})
	}
	n.wantDropped("unsolicited", uint64(2+len(bad)))
	if s := n.peerStatus(); s.Size != 1 {
		t.Errorf("the group is %+v", s)
	}
}

func TestSelfIsTheListenerThatPeersWouldUse(t *testing.T) {
	uris := func(texts ...string) (all []face.URI) {
		text, _ := json.Marshal(texts)
		if err := json.Unmarshal(text, &all); err != nil {
			t.Fatal(err)
		}
		return all
	}
	for want, listeners := range map[string][]face.URI{
		"tcp4://127.0.0.1:1": uris("unix:///run/nfd.sock", "udp4://127.0.0.1:2", "tcp4://127.0.0.1:1"),
		"udp4://192.0.2.1:2": uris("tcp4://127.0.0.1:1", "ws://192.0.2.1:3", "udp4://192.0.2.1:2"),
		"unix:///run/a.sock": uris("unix:///run/a.sock"),
	} {
		if got, err := ownAddress(&config.Config{}, listeners); err != nil || got.String() != want {
			t.Errorf("of %v it chose %s (%v), want %s", listeners, got, err, want)
		}
	}
	if got, err := ownAddress(&config.Config{Listen: make([]config.Listener, 1)}, uris("tcp6://[::]:7")); err != nil || !strings.HasSuffix(got.Address, ":7") || got.Address == "[::]:7" {
		t.Errorf("a wildcard became %s (%v), want this host", got, err)
	}
}
