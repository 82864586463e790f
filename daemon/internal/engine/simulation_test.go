package engine

import (
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"pgregory.net/rapid"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
	"github.com/chestore/chestore/peering"
	"github.com/chestore/chestore/store"
)

// world runs forwarders on a simulated clock. It hands them their packets
// itself, and reads what they send from pipes in memory.
type world struct {
	t          rapid.TB
	start, now time.Time
	events     []event // in order
	nodes      []*simNode
	// The nodes have faces, whose other ends are in far.
	faces, far *face.Set
	// sent has a chan *frame for each pipe, by its name.
	sent sync.Map
}

type event struct {
	at  time.Time
	run func()
}

// deaf is a handler for a set whose faces are only written to.
type deaf struct{}

func (deaf) Receive(time.Time, []face.Packet)      {}
func (deaf) Changed(*face.Face, error)             {}
func (deaf) FetchTook(time.Duration)               {}
func (deaf) Observe(time.Time, []analysis.Request) {}
func (deaf) Reconfigure(live.Config)               {}

func (w *world) check(err error) {
	if err != nil {
		w.t.Fatal(err)
	}
}

func simulate(t rapid.TB, test func(w *world)) {
	w := &world{t: t, now: time.Now(), faces: face.NewSet(deaf{}, face.DefaultLimits())}
	w.start, w.far = w.now, face.NewSet(farEnds{sent: &w.sent}, face.DefaultLimits())
	defer w.faces.Close()
	defer w.far.Close()
	test(w)
}

// farEnds passes on what the nodes send.
type farEnds struct {
	deaf
	sent *sync.Map
}

func (e farEnds) Receive(_ time.Time, batch []face.Packet) {
	for _, p := range batch {
		p.Link.PitToken = slices.Clone(p.Link.PitToken)
		sent, _ := e.sent.Load(p.Face.Remote().Address)
		sent.(chan *frame) <- &frame{wire: slices.Clone(p.Wire), link: p.Link}
	}
}

func (w *world) after(d time.Duration, run func()) {
	e := event{w.now.Add(d), run}
	at := slices.IndexFunc(w.events, func(other event) bool { return other.at.After(e.at) })
	if at < 0 {
		at = len(w.events)
	}
	w.events = slices.Insert(w.events, at, e)
}

// pass runs the events and the timers of a period.
func (w *world) pass(d time.Duration) {
	for end := w.now.Add(d); w.now.Before(end); {
		next := w.now.Add(min(tick, end.Sub(w.now)))
		for len(w.events) > 0 && !w.events[0].at.After(next) {
			e := w.events[0]
			w.now, w.events = e.at, w.events[1:]
			e.run()
		}
		w.now = next
		for _, n := range w.nodes {
			if n.pit.Len() > 0 {
				n.update(func(*batch) {})
			}
		}
	}
}

// simNode is a forwarder in a world.
type simNode struct {
	*Forwarder
	world   *world
	ports   []*port
	results Results
}

func (w *world) node() *simNode {
	memory, err := store.New(store.LRU, store.Layout{Budgets: []int64{1 << 20}, Pools: []int{0}})
	w.check(err)
	n := &simNode{Forwarder: New(memory, deaf{}), world: w}
	n.ticking = true // the world does that
	n.Configure(oneClass(Limits{Components: 8, Lifetime: time.Hour, PIT: pit.Limits{Total: 1000, PerFace: 100}}, 1<<20, &n.results))
	w.nodes = append(w.nodes, n)
	return n
}

func (n *simNode) update(change func(*batch)) {
	b := n.begin(n.world.now)
	b.lockAlone()
	change(b)
	b.unlockAlone()
	b.end()
	n.collect()
}

func (n *simNode) count(outcomes ...analysis.Outcome) (total uint64) {
	for _, o := range outcomes {
		total += n.results.ByOutcome[o].Load()
	}
	return total
}

// frame is a packet with its link headers.
type frame struct {
	wire     []byte
	link     ndn.Link
	interest ndn.Interest // unless it is Data
	data     ndn.Data
}

func (f *frame) isData() bool     { return f.wire[0] == ndn.TypeData }
func (f *frame) isInterest() bool { return !f.isData() && f.link.Nack == 0 }

func (w *world) frameOf(wire []byte, link ndn.Link) *frame {
	f := &frame{wire: wire, link: link}
	if f.isData() {
		w.check(f.data.Parse(wire))
	} else {
		w.check(f.interest.Parse(wire))
	}
	return f
}

// port is the far end of one of a node's faces.
type port struct {
	node *simNode
	face *face.Face
	// dialler is the pipe's end that would connect again.
	dialler *face.Face
	sent    chan *frame
	read    uint64
	// got has what the node has sent, unless onFrame takes that.
	got     []*frame
	onFrame func(*frame)
}

// app adds a local face.
func (n *simNode) app() *port {
	return n.attach(func(w *world, name string) *face.Face { return w.far.Pipe(w.faces, name, true) })
}

// neighbour adds a face that the node has dialled.
func (n *simNode) neighbour() *port {
	return n.attach(func(w *world, name string) *face.Face { return w.faces.Pipe(w.far, name, false) })
}

func (n *simNode) attach(dial func(w *world, name string) *face.Face) *port {
	w, p := n.world, &port{node: n, sent: make(chan *frame, 1024)}
	name := fmt.Sprintf("%p", p)
	w.sent.Store(name, p.sent)
	p.dialler = dial(w, name)
	for ; p.face == nil; runtime.Gosched() {
		for _, f := range w.faces.Faces() {
			if f.Remote().Address == name && f.Up() {
				p.face = f
			}
		}
	}
	n.ports = append(n.ports, p)
	return p
}

// collect reads all that the node has sent.
func (n *simNode) collect() {
	for _, p := range n.ports {
		for _, out := p.face.Traffic(); p.read < out.Interests+out.Data+out.Nacks; {
			p.read++
			if f := p.next(); p.onFrame != nil {
				p.onFrame(f)
			} else {
				p.got = append(p.got, f)
			}
		}
	}
}

func (p *port) next() *frame {
	f := <-p.sent
	return p.node.world.frameOf(f.wire, f.link)
}

func (p *port) route(prefix string, cost uint64) *port {
	p.node.update(func(b *batch) {
		name := ndn.MustParseName(prefix)
		b.fib.Add(b.time, fib.Route{Prefix: name, Face: p.face, Cost: cost, Flags: mgmt.ChildInherit, Bidder: peering.NewBidder("", 1)})
		b.reroute(name)
	})
	return p
}

func (p *port) send(wire []byte, link ndn.Link) {
	if p.face.Up() {
		p.node.Receive(p.node.world.now, []face.Packet{{Face: p.face, Wire: wire, Link: link}})
		p.node.collect()
	}
}

func (p *port) close() {
	p.dialler.Close()
	for p.face.Close(); p.face.Up(); {
		runtime.Gosched()
	}
	p.node.update(func(b *batch) { b.onFaceChange(p.face) })
}

// connect carries the frames between two ports.
func connect(a, b *port, delay time.Duration) {
	for from, to := range map[*port]*port{a: b, b: a} {
		from.onFrame = func(f *frame) { a.node.world.after(delay, func() { to.send(f.wire, f.link) }) }
	}
}

// oneClass is the settings of a node with a single class, whose memory has this budget.
func oneClass(limits Limits, budget int64, results *Results) Settings {
	return Settings{
		Limits: limits, Classes: []Class{{Results: results}}, ClassOf: func(ndn.Name) uint8 { return 0 },
		Layout: store.Layout{Budgets: []int64{budget}, Pools: []int{0}},
		Models: live.Config{Pools: []analysis.Pool{{Memory: budget}}, Classes: []analysis.Class{{Name: "default"}}},
	}
}
