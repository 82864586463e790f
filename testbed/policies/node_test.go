package policies

import (
	"testing"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/testbed/testkit"
	"github.com/chestore/chestore/testbed/workload"
)

var epoch = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

// refreshEvery is the requests between refreshes. The daemon's second would be
// a refresh for every few chunks of simulated video.
const refreshEvery = 1 << 15

// scaled picks a value for the quick run or for the long one.
func scaled[T any](quick, full T) T {
	if testkit.Long() {
		return full
	}
	return quick
}

// setup describes a node. Without pools, all classes share the first capacity.
type setup struct {
	policy store.Policy
	// capacities are in full chunks.
	capacities []int
	pools      []int
	// delay, if set, is how many further requests pass before a chunk's Data comes.
	delay func() int
	// owns, if set, picks the chunks that reach this node.
	owns func(chunking.ID) bool
}

// node is the daemon's path from a request to the store and the estimator.
type node struct {
	setup
	source    *workload.Generator
	names     workload.Names
	store     *store.Store
	estimator *live.Estimator

	now       time.Time
	refreshed int
	served    int
	arriving  map[int][]workload.Request // by the value of served
	looped    float64

	batch         []analysis.Request
	name          ndn.Name
	wire, content []byte
}

// blank signs with zeros, to spare the tests the hashing.
type blank struct{ ndn.DigestSigner }

func (blank) Sign(dst, _ []byte) []byte { return append(dst, make([]byte, 32)...) }

func newNode(t *testing.T, spec workload.Spec, s setup) *node {
	t.Helper()
	source, err := workload.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	classes := source.Classes()
	if s.pools == nil {
		s.pools = make([]int, len(classes))
	}
	n := &node{setup: s, source: source, names: workload.NewNames(ndn.MustParseName("/load"), classes), arriving: map[int][]workload.Request{}}
	n.content = make([]byte, spec.Chunk)
	layout := store.Layout{Budgets: make([]int64, len(s.capacities)), Pools: s.pools}
	n.store, err = store.New(s.policy, layout)
	if err != nil {
		t.Fatal(err)
	}

	// Every policy gets the budget in which LRU holds so many chunks.
	lru, _ := store.New(store.LRU, layout)
	typical := workload.Request{Size: len(n.content)}
	if spec.Size != spec.Chunk {
		typical.Last = 1
	}
	n.encode(&typical)
	config := live.Config{Policy: live.Policy(s.policy), Window: time.Minute, NoShadows: true}
	for i, chunks := range s.capacities {
		layout.Budgets[i] = int64(chunks * lru.Charge(len(n.wire)))
		config.Pools = append(config.Pools, analysis.Pool{Memory: layout.Budgets[i]})
	}
	n.store.Resize(layout.Budgets)
	for i, name := range classes {
		config.Classes = append(config.Classes, analysis.Class{Name: name, Pool: s.pools[i]})
	}
	n.estimator = live.New(config)
	return n
}

// encode makes the Data for a request, in n.name and n.wire.
func (n *node) encode(r *workload.Request) ndn.Data {
	n.name = n.names.Append(n.name[:0], r)
	data := ndn.Data{Name: n.name, Content: n.content[:r.Size]}
	if r.Last > 0 {
		data.FinalBlock = ndn.Component{Type: ndn.Segment, Value: []byte{byte(r.Last >> 24), byte(r.Last >> 16), byte(r.Last >> 8), byte(r.Last)}}
	}
	n.wire = data.Append(n.wire[:0], blank{})
	return data
}

func (n *node) serve(r *workload.Request) {
	data := n.encode(r)
	id := chunking.Identify(n.name)
	if n.owns != nil && !n.owns(id) {
		return
	}
	n.now = epoch.Add(r.Time)
	seen := analysis.Request{Key: id.Key, Object: id.Object, Segment: id.Segment, Size: uint16(len(n.wire)), Class: uint8(r.Class)}
	if n.pools[r.Class] != store.NoPool {
		seen.Charge = uint16(n.store.Charge(len(n.wire)))
	}
	var hit [1]store.Hit
	if n.store.Find(n.now, &ndn.Interest{Name: n.name}, &hit[0]) == store.Found {
		n.store.Touch(hit[:])
	} else {
		seen.Outcome = analysis.Miss
		n.miss(r, &data)
	}
	for _, late := range n.arriving[n.served] {
		data = n.encode(&late)
		n.store.Insert(n.now, n.wire, &data, uint8(late.Class))
	}
	delete(n.arriving, n.served)
	n.served++
	n.batch = append(n.batch, seen)
	if len(n.batch) == 1024 {
		n.observe()
	}
}

func (n *node) miss(r *workload.Request, data *ndn.Data) {
	if n.store.Looped(n.name) {
		n.looped++
	}
	if n.delay == nil {
		n.store.Insert(n.now, n.wire, data, uint8(r.Class))
		return
	}
	at := n.served + n.delay()
	n.arriving[at] = append(n.arriving[at], *r)
}

func (n *node) observe() {
	n.estimator.Observe(n.now, n.batch)
	n.batch = n.batch[:0]
	if n.served-n.refreshed >= refreshEvery {
		n.estimator.Refresh(n.now)
		n.refreshed = n.served
	}
}

// run serves so many more requests, and returns the totals since the start.
func (n *node) run(requests int) *live.Snapshot {
	for end := n.served + requests; n.served < end; {
		r, _ := n.source.Next() // a generator never fails
		n.serve(&r)
	}
	n.observe()
	n.estimator.Refresh(n.now)
	return n.estimator.Snapshot()
}

// ratios is the outcome of a run, for one class or for all.
type ratios struct {
	measured                float64
	predicted               map[live.Model]float64
	looped, predictedLooped float64 // of all classes
}

// measure warms the node up, and returns the ratios of the requests after that.
func (n *node) measure(warm, requests int) (all ratios, classes map[string]ratios) {
	before := n.run(warm)
	n.looped = 0
	after := n.run(requests)
	all, classes = between(before.All.Total, after.All.Total), map[string]ratios{}
	if a, b := before.All.Total.Objects, after.All.Total.Objects; a != nil && b != nil {
		all.looped, all.predictedLooped = n.looped/(b.Reads-a.Reads), (b.Looped-a.Looped)/(b.Reads-a.Reads)
	}
	for i, class := range after.Classes {
		classes[class.Name] = between(before.Classes[i].Total, class.Total)
	}
	return all, classes
}

func between(a, b live.Period) ratios {
	requests := b.Traffic.Requests - a.Traffic.Requests
	r := ratios{measured: (b.Measured.Hits.Requests - a.Measured.Hits.Requests) / requests, predicted: map[live.Model]float64{}}
	for model, estimate := range b.Predicted {
		r.predicted[model] = (estimate.Hits.Requests - a.Predicted[model].Hits.Requests) / requests
	}
	return r
}

func atLeast(t *testing.T, what string, got, least float64) {
	t.Helper()
	t.Logf("%s: %.4f", what, got)
	if !(got >= least) {
		t.Errorf("%s: under %g", what, least)
	}
}
