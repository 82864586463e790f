package live_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/analysis/model"
)

// packet is the charge of a packet of the usual size, and so the unit of capacity.
const (
	packetSize = 1000
	overhead   = 100
	packet     = packetSize + overhead
)

// lru is the reference: a real LRU cache under a byte budget.
type lru struct {
	order        *simplelru.LRU[uint64, int64]
	budget, used int64
}

func newLRU(budget int64) *lru {
	order, err := simplelru.NewLRU[uint64, int64](math.MaxInt, nil)
	if err != nil {
		panic(err)
	}
	return &lru{order: order, budget: budget}
}

func (c *lru) request(key uint64, cost int64) (hit bool) {
	_, hit = c.order.Get(key)
	if hit {
		return true
	}
	c.order.Add(key, cost)
	c.used += cost
	c.resize(c.budget)
	return false
}

func (c *lru) resize(budget int64) {
	for c.budget = budget; c.used > budget; {
		_, freed, _ := c.order.RemoveOldest()
		c.used -= freed
	}
}

// serve looks r up and fills in its outcome.
func (c *lru) serve(r analysis.Request) analysis.Request {
	r.Outcome = analysis.Miss
	if c.request(r.Key, int64(r.Charge)) {
		r.Outcome = analysis.MemoryHit
	}
	return r
}

// source makes requests.
type source func() analysis.Request

// chunk is a request for the object of one chunk with that number.
func chunk(number uint64) analysis.Request {
	key := rand.NewPCG(number, number).Uint64()
	return analysis.Request{Key: key, Object: key, Size: packetSize, Charge: packet}
}

// zipf asks for objects numbered from first+1.
func zipf(seed, first, objects uint64, exponent float64) source {
	sampler, err := model.NewZipfSampler(objects, exponent)
	if err != nil {
		panic(err)
	}
	rng := rand.New(rand.NewPCG(seed, 1))
	return func() analysis.Request { return chunk(first + sampler.Rank(rng)) }
}

// mixed gives each name one of three sizes, 100 to 8,000 bytes.
func (s source) mixed() source {
	return func() analysis.Request {
		r := s()
		r.Size = [...]uint16{100, 100, 1000, 8000}[r.Key>>20%4]
		r.Charge = r.Size + overhead
		return r
	}
}

// through serves the requests from a cache.
func (s source) through(c *lru) source { return func() analysis.Request { return c.serve(s()) } }

const batchLength = 64

// node is an estimator on a simulated clock.
type node struct {
	*live.Estimator
	now   time.Time
	pace  time.Duration // between requests
	batch []analysis.Request
}

func oneClass(budget int64) live.Config {
	return live.Config{
		Window:  time.Second,
		Pools:   []analysis.Pool{{Memory: budget}},
		Classes: []analysis.Class{{Name: "default"}},
	}
}

// modelsOnly spares a test that reads no gap the shadows, which are most of the work in a small store.
func modelsOnly(config live.Config) live.Config {
	config.NoShadows = true
	return config
}

// measuring is a node that only counts hits.
func measuring() *node {
	return newNode(live.Config{Window: time.Second, Classes: []analysis.Class{{Name: "default", Pool: analysis.NoPool}}})
}

func newNode(config live.Config) *node {
	return &node{Estimator: live.New(config), now: time.Unix(1e9, 0), pace: 20 * time.Microsecond}
}

func (n *node) observe(r analysis.Request) {
	n.now = n.now.Add(n.pace)
	n.batch = append(n.batch, r)
	if len(n.batch) == batchLength {
		n.flush()
	}
}

func (n *node) flush() {
	n.Observe(n.now, n.batch)
	n.batch = n.batch[:0]
}

func (n *node) snapshot() *live.Snapshot {
	n.flush()
	n.Refresh(n.now)
	return n.Snapshot()
}

// run observes so many requests and returns the snapshot after them.
func (n *node) run(s source, requests int) *live.Snapshot {
	for range requests {
		n.observe(s())
	}
	return n.snapshot()
}

// between is the ratios of the requests between two totals, the way that a user
// of the counters computes them. The measured one has the model "".
func between(from, to live.Period) map[live.Model]live.Ratio {
	ratio := func(from0, to0 live.Estimate) live.Ratio {
		return live.Ratio{
			Requests: (to0.Hits.Requests - from0.Hits.Requests) / (to.Traffic.Requests - from.Traffic.Requests),
			Bytes:    (to0.Hits.Bytes - from0.Hits.Bytes) / (to.Traffic.Bytes - from.Traffic.Bytes),
		}
	}
	ratios := map[live.Model]live.Ratio{"": ratio(from.Measured, to.Measured)}
	for m := range to.Predicted {
		ratios[m] = ratio(from.Predicted[m], to.Predicted[m])
	}
	return ratios
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	t.Logf("%s: %.4f against %.4f (%+.2f points)", what, got, want, 100*(got-want))
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4f, want %.4f within %g", what, got, want, tolerance)
	}
}

// agree checks that models are within a point of the measurement between two
// totals, by requests and by bytes.
func agree(t *testing.T, from, to live.Period, models ...live.Model) {
	t.Helper()
	ratios := between(from, to)
	for _, m := range models {
		near(t, string(m)+" by requests", ratios[m].Requests, ratios[""].Requests, 0.01)
		near(t, string(m)+" by bytes", ratios[m].Bytes, ratios[""].Bytes, 0.01)
	}
}
