package daemon

import (
	"bufio"
	"bytes"
	"io"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chestore/chestore/internal/await"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"
	"go.uber.org/goleak"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
	"github.com/chestore/chestore/ndn/tlv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// patience is how long a test waits for what must happen.
const patience = 20 * time.Second

var name = ndn.MustParseName

// node is a daemon under test, which listens on TCP and then UDP.
type node struct {
	*Daemon
	t      *testing.T
	config config.Config
}

func testConfig() config.Config {
	c := config.Default(1)
	c.HTTP = "127.0.0.1:0"
	for _, scheme := range []string{"tcp", "udp"} {
		c.Listen = append(c.Listen, config.Listener{Link: config.Link{URI: face.URI{Scheme: scheme, Address: "127.0.0.1:0"}}})
	}
	return c
}

func startNode(t *testing.T, changes ...func(*config.Config)) *node {
	t.Helper()
	return startNodeWith(t, Options{}, changes...)
}

func startNodeWith(t *testing.T, options Options, changes ...func(*config.Config)) *node {
	t.Helper()
	c := testConfig()
	for _, change := range changes {
		change(&c)
	}
	d, err := Start(c, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := d.Close(); err != nil {
			t.Error(err)
		}
	})
	return &node{d, t, c}
}

func (n *node) get(path string) (status int, body string) {
	n.t.Helper()
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Get("http://" + n.Addresses().HTTP + path)
	if err != nil {
		n.t.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		n.t.Fatal(err)
	}
	return response.StatusCode, string(text)
}

// metric scrapes a family, and adds up the samples that have each of the
// labels, written as "result=hit". It reports whether there were any.
func (n *node) metric(family string, labels ...string) (sum float64, found bool) {
	n.t.Helper()
	_, text := n.get("/metrics")
	parser := expfmt.NewTextParser(model.LegacyValidation)
	families, err := parser.TextToMetricFamilies(strings.NewReader(text))
	if err != nil {
		n.t.Fatal(err)
	}
	for _, m := range families[family].GetMetric() {
		matches := 0
		for _, pair := range m.GetLabel() {
			for _, want := range labels {
				if want == pair.GetName()+"="+pair.GetValue() {
					matches++
				}
			}
		}
		if matches == len(labels) {
			sum, found = sum+m.GetCounter().GetValue()+m.GetGauge().GetValue(), true
		}
	}
	return sum, found
}

// wantResults waits for the totals over all classes to be exactly these.
func (n *node) wantResults(want Results) {
	n.t.Helper()
	var got Results
	defer func() {
		if got != want {
			n.t.Errorf("results are %+v, want %+v", got, want)
		}
	}()
	await.Eventually(n.t, "the results were as expected", func() bool {
		got = Results{}
		for _, class := range n.summary().Classes {
			r := class.Requests
			got.MemoryHit += r.MemoryHit
			got.FlashHit += r.FlashHit
			got.Aggregated += r.Aggregated
			got.Stale += r.Stale
			got.Miss += r.Miss
		}
		return got == want
	})
}

func (n *node) wantDropped(reason string, want uint64) {
	n.t.Helper()
	await.Eventually(n.t, "enough were dropped as "+reason, func() bool { return n.dropped()[reason] >= want })
	if got := n.dropped()[reason]; got != want {
		n.t.Errorf("%d were dropped as %s, want %d", got, reason, want)
	}
}

// neighbour is the far end of a face, on a plain socket.
type neighbour struct {
	t    *testing.T
	conn net.Conn
	in   *bufio.Reader
}

func newNeighbour(t *testing.T, conn net.Conn, err error) *neighbour {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	return &neighbour{t, conn, bufio.NewReaderSize(conn, 1<<16)}
}

func (n *node) dial(listener int) *neighbour {
	n.t.Helper()
	at := n.Addresses().Listen[listener]
	conn, err := net.Dial(at.Scheme, at.Address)
	return newNeighbour(n.t, conn, err)
}

// app connects a local application, and remote a neighbour that is not local.
func (n *node) app() *neighbour    { return n.dial(0) }
func (n *node) remote() *neighbour { return n.dial(1) }

// producer connects an application that has registered a prefix.
func (n *node) producer(prefix string) *neighbour {
	n.t.Helper()
	app := n.app()
	app.command(mgmt.Command("rib", "register", mgmt.Parameters{Name: name(prefix)}), 200)
	return app
}

// upstream is a next hop that the test plays.
type upstream struct {
	t        *testing.T
	listener *net.TCPListener
}

func newUpstream(t *testing.T) *upstream {
	t.Helper()
	l, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = l.Close() })
	return &upstream{t, l}
}

func (u *upstream) hop() config.Upstream {
	return config.Upstream{Link: config.Link{URI: face.URI{Scheme: "tcp", Address: u.listener.Addr().String()}}}
}

// asDefault is a change of configuration that adds the hop to the default route.
func (u *upstream) asDefault(c *config.Config) { c.Upstream = append(c.Upstream, u.hop()) }

func (u *upstream) accept() *neighbour {
	u.t.Helper()
	_ = u.listener.SetDeadline(time.Now().Add(patience))
	conn, err := u.listener.Accept()
	return newNeighbour(u.t, conn, err)
}

func (n *node) waitForUpstreams() {
	n.t.Helper()
	for _, f := range *n.upstreams.Load() {
		await.Eventually(n.t, "an upstream connected", f.Up)
	}
}

// startWithUpstream starts a node whose default route leads to the test.
func startWithUpstream(t *testing.T, changes ...func(*config.Config)) (*node, *neighbour) {
	t.Helper()
	u := newUpstream(t)
	n := startNode(t, append(changes, u.asDefault)...)
	defer n.waitForUpstreams()
	return n, u.accept()
}

func (p *neighbour) send(wire []byte, link *ndn.Link) {
	p.t.Helper()
	if link != nil {
		wire = ndn.AppendFrame(nil, wire, link, ndn.Fragment{})
	}
	if _, err := p.conn.Write(wire); err != nil {
		p.t.Fatal(err)
	}
}

var lastNonce atomic.Uint32

// express sends an Interest, with a new nonce unless it has one.
func (p *neighbour) express(i ndn.Interest) ndn.Interest {
	p.t.Helper()
	if i.Nonce == 0 {
		i.Nonce = lastNonce.Add(1)
	}
	if i.Lifetime == 0 {
		i.Lifetime = time.Minute
	}
	p.send(i.Append(nil), nil)
	return i
}

func (p *neighbour) ask(uri string) ndn.Interest {
	p.t.Helper()
	return p.express(ndn.Interest{Name: name(uri)})
}

// publish sends a Data, and returns it as sent.
func (p *neighbour) publish(d ndn.Data) []byte {
	p.t.Helper()
	wire := d.Append(nil, ndn.DigestSigner{})
	p.send(wire, nil)
	return wire
}

// received is a frame, with whichever of interest and data it holds.
type received struct {
	frame, wire []byte
	link        ndn.Link
	interest    ndn.Interest
	data        ndn.Data
}

func readFrame(in *bufio.Reader) ([]byte, error) {
	head, err := in.Peek(4)
	if err != nil {
		return nil, err
	}
	_, length, size := tlv.Header(head)
	frame := make([]byte, size+int(length))
	_, err = io.ReadFull(in, frame)
	return frame, err
}

func (p *neighbour) receive() (r received) {
	p.t.Helper()
	_ = p.conn.SetReadDeadline(time.Now().Add(patience))
	var err error
	r.frame, err = readFrame(p.in)
	if err == nil {
		r.wire, _, err = ndn.ParseFrame(r.frame, &r.link)
	}
	if err == nil && r.data.Parse(r.wire) != nil {
		err = r.interest.Parse(r.wire)
	}
	if err != nil {
		p.t.Fatalf("receiving: %v", err)
	}
	return r
}

func (p *neighbour) wantInterest(uri string) received {
	p.t.Helper()
	r := p.receive()
	if r.link.Nack != 0 || !r.interest.Name.Equal(name(uri)) {
		p.t.Fatalf("want Interest %s, got %s", uri, r)
	}
	return r
}

func (p *neighbour) wantData(wire []byte) received {
	p.t.Helper()
	r := p.receive()
	if !bytes.Equal(r.wire, wire) {
		p.t.Fatalf("want a Data of %d bytes, got %s", len(wire), r)
	}
	return r
}

func (p *neighbour) wantNack(of ndn.Interest, reason ndn.NackReason) {
	p.t.Helper()
	if r := p.receive(); r.link.Nack != reason || !r.interest.Name.Equal(of.Name) || r.interest.Nonce != of.Nonce {
		p.t.Fatalf("want Nack %s of %s, got %s", reason, of.Name, r)
	}
}

// wantNothing shows that nothing is on its way here, and that all sent so far
// was handled: the answer to an unknown command is the next thing to arrive.
func (p *neighbour) wantNothing() {
	p.t.Helper()
	marker := p.ask("/localhop/nfd/marker")
	if r := p.receive(); !r.data.Name.Equal(marker.Name) {
		p.t.Fatalf("want nothing, got %s", r)
	}
}

func (r received) String() string {
	switch {
	case r.link.Nack != 0:
		return "Nack " + r.link.Nack.String() + " of " + r.interest.Name.String()
	case r.wire[0] == ndn.TypeData:
		return "Data " + r.data.Name.String()
	}
	return "Interest " + r.interest.Name.String()
}

// fetch takes a Data through the node from source to consumer.
func fetch(consumer, source *neighbour, d ndn.Data) []byte {
	consumer.t.Helper()
	consumer.express(ndn.Interest{Name: d.Name})
	source.wantInterest(d.Name.String())
	wire := source.publish(d)
	consumer.wantData(wire)
	return wire
}
