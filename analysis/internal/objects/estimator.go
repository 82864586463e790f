package objects

import (
	"math"
	"slices"

	"github.com/chestore/chestore/analysis"
)

const (
	// leastRequests is how many requests a pool must see to be predicted.
	leastRequests = 100
	// step is how many requests are observed between checks for a due refit.
	step = 256
)

// Forecast is what the models expect of one class. All but Mix is cumulative,
// so the ratio over a period is a quotient of differences.
type Forecast struct {
	// Ready is false while there is too little to predict from.
	Ready bool
	// Seen is the traffic that OPC covers: every request not relayed.
	Seen analysis.Hits
	// OPC is the expected hits under that policy, whichever is in use. A
	// request that no store would hold counts as a miss.
	OPC analysis.Hits
	// Reads counts requests for the first chunk of a segmented object, and
	// Looped those expected to meet looped replacement under LRU.
	Reads, Looped float64
	// Mix describes the recent traffic.
	Mix analysis.Mix
}

// An Estimator watches requests and keeps a [Forecast] for each class.
type Estimator struct {
	config  []analysis.Class
	classes []class
	// pools ends with one of no capacity, for classes that bypass the store.
	pools   []pool
	sample  sample
	scratch scratch
}

// New returns an estimator for the given pools and classes.
func New(pools []analysis.Pool, classes []analysis.Class) *Estimator {
	e := &Estimator{}
	e.Reconfigure(pools, classes)
	return e
}

// Reconfigure changes the budgets and classes. What was learnt is kept unless
// the classes differ. The cumulative values of a class index never fall.
func (e *Estimator) Reconfigure(pools []analysis.Pool, classes []analysis.Class) {
	e.settle()
	if len(e.pools) != len(pools)+1 || !slices.Equal(e.config, classes) {
		e.restart(len(pools), classes)
	}
	for i, p := range pools {
		e.pools[i].capacity = float64(max(p.Memory, p.Flash))
		e.fit(&e.pools[i])
	}
}

func (e *Estimator) restart(pools int, classes []analysis.Class) {
	old := e.classes
	e.config, e.sample = slices.Clone(classes), sample{}
	e.pools, e.classes = make([]pool, pools+1), make([]class, len(classes))
	for i, c := range classes {
		if c.Pool == analysis.NoPool {
			c.Pool = pools
		}
		e.classes[i] = class{pool: &e.pools[c.Pool], selection: selection{math.MaxUint64, math.MaxUint64}}
		if i < len(old) {
			e.classes[i].total = old[i].total
			e.classes[i].total.Mix = analysis.Mix{}
		}
	}
}

// Observe learns from requests, which must come in order of arrival.
func (e *Estimator) Observe(batch []analysis.Request) {
	for part := range slices.Chunk(batch, step) {
		e.expect(part)
		for i := range part {
			r := &part[i]
			if r.Path == analysis.Relayed || int(r.Class) >= len(e.classes) {
				continue
			}
			c := &e.classes[r.Class]
			c.all.add(r)
			if r.Segment == 0 && r.Key != r.Object {
				c.reads++
			}
			if r.Segment > 0 || !c.pool.resting {
				e.study(r, c)
			}
		}
		for i := range e.pools {
			e.maintain(&e.pools[i])
		}
	}
}

// expect has the sample made ready for those of up to a step of requests that it may have.
func (e *Estimator) expect(part []analysis.Request) {
	likely := make([]*analysis.Request, 0, step)
	for i := range part {
		r := &part[i]
		if int(r.Class) >= len(e.classes) {
			continue
		}
		if c := &e.classes[r.Class]; !c.pool.resting && sampled(r.Object, levelOf(r), c.threshold) {
			likely = append(likely, r)
		}
	}
	e.sample.expect(likely)
}

// study forecasts a request, and then learns from it.
func (e *Estimator) study(r *analysis.Request, c *class) {
	c.pool.tick(r)
	c.studied.add(r)
	level := levelOf(r)
	if r.Size == 0 {
		c.misses.Requests++
		return
	}
	if !sampled(r.Object, level, c.threshold) {
		return
	}
	s := e.sample.find(r.Object, level)
	if s == nil {
		s = e.admit(r, level)
		if s == nil {
			return
		}
	}
	miss := float64(s.observe(r, c.pool) * s.weight)
	c.misses.Requests += miss
	c.misses.Bytes += miss * float64(r.Size)
}

// Refresh brings the forecasts up to date with all that was observed. It is
// meant to be called about once a second.
func (e *Estimator) Refresh() {
	e.settle()
	for i := range e.pools {
		p := &e.pools[i]
		p.refreshed, p.resting = p.now, false
		if p.now-p.fitted > p.span()/64 {
			e.fit(p)
		}
	}
	e.shareOut()
}

func (e *Estimator) settle() {
	for i := range e.classes {
		e.classes[i].settle()
	}
}

// Forecast returns the forecast for a class, as of the last [Estimator.Refresh].
func (e *Estimator) Forecast(class int) Forecast { return e.classes[class].total }
