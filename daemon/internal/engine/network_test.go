package engine

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

const (
	// typeTag is a field that forwarders skip. It tells whose Interest a frame is,
	// whatever has become of its nonce.
	typeTag      = 200
	longLifetime = 20 * time.Second
)

func tagOf(f *frame) byte { return f.wire[len(f.wire)-1] }

// audit watches all that one node receives and sends.
type audit struct {
	*simNode
	waits []*wait
	hits  uint64 // Interests that were served without a fetch
	// arrivals has, for each tag, how it came.
	arrivals map[byte][]arrivalSeen
	frames   int
}

type arrivalSeen struct {
	from     *port
	interest ndn.Interest
}

// wait is a face's request, with its retransmissions.
type wait struct {
	from    *port
	name    ndn.Name
	tag     byte
	expiry  time.Time
	fetched bool
}

func (a *audit) waitOf(from *port, name ndn.Name) *wait {
	a.waits = slices.DeleteFunc(a.waits, func(w *wait) bool { return !w.expiry.After(a.world.now) })
	if i := slices.IndexFunc(a.waits, func(w *wait) bool { return w.from == from && w.name.Equal(name) }); i >= 0 {
		return a.waits[i]
	}
	return nil
}

// log shows only if the test fails.
func (a *audit) log(verb string, p *port, f *frame) {
	what := fmt.Sprint("Data ", f.data.Name)
	if !f.isData() {
		what = fmt.Sprintf("%s tag %d nonce %d Nack %v", f.interest.Name, tagOf(f), f.interest.Nonce, f.link.Nack)
	}
	a.world.t.Logf("%v: node %d %s on face %d: %s", a.world.now.Sub(a.world.start), slices.Index(a.world.nodes, a.simNode), verb, p.face.ID(), what)
}

// deliver gives the node a frame. Only whether an Interest loops, and whether
// Data is taken, does it learn from the node.
func (a *audit) deliver(p *port, f *frame) {
	a.update(func(*batch) {})
	a.log("gets", p, f)
	if i := &f.interest; f.isInterest() && p.face.Up() {
		a.arrivals[tagOf(f)] = append(a.arrivals[tagOf(f)], arrivalSeen{p, *i})
		e := a.pit.Find(i, pit.KeyOf(i.Name))
		admitted := (!i.HasHopLimit || i.HopLimit > 0) && (scopeOf(i.Name) != localhost || p.face.Local())
		if admitted && !a.dead.Has(pit.At(a.world.now), pit.KeyOf(i.Name), i.Nonce) && (e == nil || !e.Loops(p.face, i.Nonce)) {
			w := a.waitOf(p, i.Name)
			if w == nil {
				w = &wait{from: p, name: i.Name}
				a.waits = append(a.waits, w)
			}
			w.tag, w.expiry = tagOf(f), a.world.now.Add(i.Lifetime)
		}
	}
	refused := a.Counters.Dropped[DropUnsolicited].Load()
	p.send(f.wire, f.link)
	if f.isData() && p.face.Up() && refused == a.Counters.Dropped[DropUnsolicited].Load() {
		a.waits = slices.DeleteFunc(a.waits, func(w *wait) bool { return w.name.Equal(f.data.Name) })
	}
}

// sent checks a frame that the node has sent.
func (a *audit) sent(to *port, f *frame) {
	a.frames++
	a.log("sends", to, f)
	name := f.interest.Name
	if f.isData() {
		name = f.data.Name
	}
	if scopeOf(name) == localhost && !to.face.Local() {
		a.world.t.Fatalf("%s has left the machine", name)
	}
	own := a.waitOf(to, name)
	switch {
	case f.isInterest():
		if !slices.ContainsFunc(a.arrivals[tagOf(f)], func(came arrivalSeen) bool { return came.allows(to, &f.interest) }) {
			a.world.t.Fatalf("%+v was sent where, or as, its asker may not send it", f.interest)
		}
		a.noteFetch(f)
	case own != nil && f.isData():
		if !own.fetched {
			a.hits++
		}
		own.expiry = a.world.now
	case own != nil && a.pitLacks(to, f):
		own.expiry = a.world.now
	}
}

// pitLacks tells a Nack that ends a wait from one for another Interest of that face, which looped.
func (a *audit) pitLacks(to *port, nack *frame) bool {
	e := a.pit.Find(&nack.interest, pit.KeyOf(nack.interest.Name))
	return e == nil || e.InFrom(to.face) == nil
}

func (a *audit) noteFetch(f *frame) {
	e := a.pit.Find(&f.interest, pit.KeyOf(f.interest.Name))
	for _, w := range a.waits {
		// One tag may wait on two faces, once it has been given a second nonce.
		isAsker := func(out pit.Out) bool { return out.Nonce == f.interest.Nonce && out.Asker == w.from.face }
		w.fetched = w.fetched || w.tag == tagOf(f) && slices.ContainsFunc(e.Out, isAsker)
	}
}

func (came *arrivalSeen) allows(to *port, sent *ndn.Interest) bool {
	expected := came.interest
	expected.Nonce = sent.Nonce
	if expected.HasHopLimit {
		expected.HopLimit--
	}
	confined := sent.HasHopLimit && sent.HopLimit == 0 || scopeOf(sent.Name) == localhop && !came.from.face.Local()
	return came.from != to && (to.face.Local() || !confined) && slices.Equal(expected.Append(nil), sent.Append(nil))
}

// randomNetwork is a drawn topology with its applications.
type randomNetwork struct {
	*world
	draw    *rapid.T
	audits  []*audit
	loss    float64
	chance  *rand.Rand
	apps    []*port
	answers map[byte]int // by tag
	// faultless is set if nothing is lost, left unanswered or multicast.
	faultless bool
}

var (
	drawnPrefixes = []string{"/", "/a", "/region", "/localhop", "/localhost"}
	drawnNames    = []string{"/a/1", "/a/1", "/a/1", "/a/2", "/localhop/1", "/localhost/1"}
)

func (r *randomNetwork) anyNode() *audit {
	return r.audits[rapid.IntRange(0, len(r.audits)-1).Draw(r.draw, "node")]
}

func (r *randomNetwork) millis(label string, most int) time.Duration {
	return time.Duration(rapid.IntRange(1, most).Draw(r.draw, label)) * ms
}

func (r *randomNetwork) addRoute(p *port) {
	p.route(rapid.SampledFrom(drawnPrefixes).Draw(r.draw, "prefix"), rapid.Uint64Range(0, 2).Draw(r.draw, "cost"))
}

// addLink is one face at each end, as over UDP, or one that is dialled over TCP on loopback.
func (r *randomNetwork) addLink() {
	ends := [2]*audit{r.anyNode(), r.anyNode()}
	if ends[0] == ends[1] {
		return
	}
	ports, delay := [2]*port{ends[0].neighbour()}, r.millis("delay", 40)
	if rapid.Bool().Draw(r.draw, "both ways") {
		ports[1] = ends[1].neighbour()
	} else {
		ports[1] = ends[1].app()
	}
	for i, p := range ports {
		p.onFrame = func(f *frame) {
			ends[i].sent(p, f)
			if r.chance.Float64() >= r.loss {
				r.after(delay, func() { ends[1-i].deliver(ports[1-i], f) })
			}
		}
		if p.face.Persistent() {
			r.addRoute(p)
		}
	}
}

func (r *randomNetwork) addProducer() {
	n := r.anyNode()
	p, delay := n.app(), r.millis("think", 400)
	manner := rapid.SampledFrom([]string{"answers", "refuses", "ignores"}).Draw(r.draw, "manner")
	p.onFrame = func(f *frame) {
		n.sent(p, f)
		reply := r.frameOf((&ndn.Data{Name: f.interest.Name}).Append(nil, ndn.DigestSigner{}), ndn.Link{})
		if manner == "refuses" {
			reply = r.frameOf(f.wire, ndn.Link{Nack: ndn.NackNoRoute})
		}
		if manner != "ignores" || r.faultless {
			r.after(delay, func() { n.deliver(p, reply) })
		}
	}
	r.addRoute(p)
	r.apps = append(r.apps, p)
}

func (r *randomNetwork) addConsumer(tag byte) {
	n := r.anyNode()
	p := n.app()
	i := ndn.Interest{Name: ndn.MustParseName(rapid.SampledFrom(drawnNames).Draw(r.draw, "name")), Nonce: uint32(tag), Lifetime: longLifetime}
	i.MustBeFresh = i.Name.Equal(ndn.MustParseName("/a/2"))
	switch rapid.IntRange(0, 5).Draw(r.draw, "oddity") {
	case 3:
		hopLimit(rapid.Uint8Range(1, 3).Draw(r.draw, "hops"))(&i)
	case 4:
		hint("/region")(&i)
	case 5:
		if !r.faultless {
			i.Lifetime = r.millis("lifetime", 1000)
		}
	}
	_, fields, _ := tlv.Next(i.Append(nil))
	asked := r.frameOf(tlv.Append(nil, ndn.TypeInterest, append(fields, typeTag, 1, tag)), ndn.Link{})
	r.answers[tag] = 0
	p.onFrame = func(f *frame) {
		n.sent(p, f)
		r.answers[tag]++
		if f.isInterest() || f.isData() && !f.data.Name.Equal(i.Name) || !f.isData() && (tagOf(f) != tag || f.interest.Nonce != i.Nonce) {
			r.t.Fatalf("the consumer of %s got %x", i.Name, f.wire)
		}
	}
	r.after(r.millis("start", 600), func() { n.deliver(p, asked) })
	r.apps = append(r.apps, p)
}

func drawNetwork(t *rapid.T, w *world) *randomNetwork {
	r := &randomNetwork{world: w, draw: t, answers: map[byte]int{}, faultless: rapid.Bool().Draw(t, "faultless")}
	r.chance = rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	for range rapid.IntRange(1, 5).Draw(t, "nodes") {
		n := w.node()
		if !r.faultless && rapid.Bool().Draw(t, "multicast") {
			n.strategies.Set(nil, multicast)
		}
		r.audits = append(r.audits, &audit{simNode: n, arrivals: map[byte][]arrivalSeen{}})
	}
	for range rapid.IntRange(2, 12).Draw(t, "links") {
		r.addLink()
	}
	for range rapid.IntRange(0, 3).Draw(t, "producers") {
		r.addProducer()
	}
	for tag := range rapid.ByteRange(3, 12).Draw(t, "consumers") {
		r.addConsumer(tag)
	}
	if !r.faultless {
		r.loss = rapid.SampledFrom([]float64{0, 0.1, 0.4}).Draw(t, "loss")
		for range rapid.IntRange(0, 3).Draw(t, "disconnects") {
			w.after(r.millis("leaves", 800), r.apps[rapid.IntRange(0, len(r.apps)-1).Draw(t, "app")].close)
		}
	}
	return r
}

func TestRandomNetworksAnswerKeepScopeAndCountRightly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		simulate(t, func(w *world) {
			r := drawNetwork(t, w)
			w.pass(longLifetime / 2)
			for tag, n := range r.answers {
				if r.faultless && n == 0 {
					t.Fatalf("consumer %d got neither Data nor a Nack", tag)
				}
			}
			w.pass(time.Duration(len(w.nodes)+1) * longLifetime)
			for tag, n := range r.answers {
				if n > 1 {
					t.Fatalf("consumer %d got %d answers", tag, n)
				}
			}
			for i, a := range r.audits {
				if most := 4 * len(a.ports) * len(r.answers); a.pit.Len() > 0 || len(w.events) > 0 || a.frames > most {
					t.Fatalf("something circulates: node %d has %d entries, and has sent %d frames", i, a.pit.Len(), a.frames)
				}
				if counted := a.count(analysis.MemoryHit, analysis.Aggregated); counted != a.hits {
					t.Fatalf("node %d counts %d hits, but served %d Interests without a fetch", i, counted, a.hits)
				}
			}
		})
	})
}
