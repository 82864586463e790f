package daemon

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net"
	"os"
	"sync/atomic"
	"testing"

	"github.com/chestore/chestore/internal/await"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/peering"
)

func inMode(mode config.Peering) func(*config.Config) {
	return func(c *config.Config) { c.Peering = mode }
}

func eachMode(t *testing.T, test func(*testing.T, config.Peering)) {
	for _, mode := range []config.Peering{config.LoadSharing, config.Cooperative} {
		t.Run(string(mode), func(t *testing.T) { test(t, mode) })
	}
}

func (n *node) address() face.URI { return n.Addresses().Listen[0] }

// list makes others the node's fixed peers.
func (n *node) list(others ...*node) {
	n.t.Helper()
	n.reload(func(c *config.Config) {
		c.Peer = nil
		for _, other := range others {
			c.Peer = append(c.Peer, other.address())
		}
	})
}

func (n *node) waitForGroup(size int) {
	n.t.Helper()
	await.Eventually(n.t, fmt.Sprint("the group had a size of ", size), func() bool { return n.peerStatus().Size == size })
}

// startGroup gives every member the same list.
func startGroup(t *testing.T, size int, changes ...func(*config.Config)) (group []*node) {
	t.Helper()
	for range size {
		group = append(group, startNode(t, changes...))
	}
	for _, n := range group {
		n.list(group...)
	}
	for _, n := range group {
		n.waitForGroup(size)
		n.waitForUpstreams()
	}
	return group
}

// owns reports whether the node takes a name for its own.
func (n *node) owns(uri string) bool {
	return peering.Owner(n.peers.ring.Load().Bidders, peering.Partition(chunking.Identify(name(uri)))) == 0
}

var lastName atomic.Uint32

// nameThat makes up a new name for which a condition holds.
func nameThat(holds func(uri string) bool) string {
	for {
		if uri := fmt.Sprint("/chunk/", lastName.Add(1)); holds(uri) {
			return uri
		}
	}
}

func (n *node) foreignName() string { return nameThat(func(uri string) bool { return !n.owns(uri) }) }

// wantCounts waits for these samples of the group's metrics.
func (n *node) wantCounts(family string, want map[string]float64) {
	n.t.Helper()
	for label, count := range want {
		await.Eventually(n.t, fmt.Sprintf("%s{%s} was %v", family, label, count), func() bool {
			got, found := n.metric(family, label)
			return found && got == count
		})
	}
}

// source is an upstream for many nodes, which counts what it is asked.
type source struct {
	address face.URI
	asked   atomic.Int64
}

func newSource(t *testing.T, respond client.Responder) *source {
	t.Helper()
	s := new(source)
	c := client.New(client.Serve(func(dst []byte, i *ndn.Interest) []byte {
		s.asked.Add(1)
		return respond(dst, i)
	}), nil)
	t.Cleanup(c.Close)
	var err error
	s.address, err = c.Listen(face.URI{Scheme: "tcp", Address: "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// anything answers every Interest with the Data that [chunk] gives.
func anything(dst []byte, i *ndn.Interest) []byte { return append(dst, chunk(i.Name.String())...) }

func chunk(uri string) []byte {
	return (&ndn.Data{Name: name(uri), Content: make([]byte, 1000)}).Append(nil, ndn.DigestSigner{})
}

func (s *source) asDefault(c *config.Config) {
	c.Upstream = []config.Upstream{{Link: config.Link{URI: s.address}}}
}

func (p *neighbour) read(uri string) {
	p.t.Helper()
	p.ask(uri)
	p.wantData(chunk(uri))
}

// playedPeer is a member that the test plays. It answers probes by itself, and
// shows the test all else.
type playedPeer struct {
	*neighbour
	silent atomic.Bool
}

// playPeer makes the test a member of the node's group, as its only peer.
func (n *node) playPeer() *playedPeer {
	n.t.Helper()
	listener := newUpstream(n.t)
	n.reload(func(c *config.Config) { c.Peer = []face.URI{listener.hop().URI} })
	p := &playedPeer{neighbour: listener.accept()}
	rest, pass, err := os.Pipe()
	if err != nil {
		n.t.Fatal(err)
	}
	n.t.Cleanup(func() { _ = rest.Close() })
	p.in = bufio.NewReader(rest)
	card := fmt.Appendf(nil, `{"name":"played","instance":"1","mode":%q,"capacity":%d}`, n.config.Peering, n.config.Memory)
	go func() {
		p.answerProbes(p.conn, card, pass)
		_ = pass.Close()
	}()
	n.waitForGroup(2)
	return p
}

func (p *playedPeer) answerProbes(conn net.Conn, card []byte, pass io.Writer) {
	for in := bufio.NewReader(conn); ; {
		frame, err := readFrame(in)
		if err != nil {
			return
		}
		var probe ndn.Interest
		if probe.Parse(frame) != nil || !bytes.HasPrefix(probe.Name, name(peering.ProbePrefix)) {
			_, _ = pass.Write(frame)
		} else if !p.silent.Load() {
			_, _ = conn.Write((&ndn.Data{Name: probe.Name, Content: card}).Append(nil, ndn.DigestSigner{}))
		}
	}
}

func (p *neighbour) askAsPeer(uri string) {
	p.t.Helper()
	i := ndn.Interest{Name: name(uri), Nonce: lastNonce.Add(1), Lifetime: patience}
	p.send(i.Append(nil), &ndn.Link{FromPeer: true})
}
