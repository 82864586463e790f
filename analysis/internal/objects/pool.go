package objects

import (
	"math"

	"github.com/chestore/chestore/analysis"
)

// A pool learns from a span of two periods: the current one and the last.
const (
	// A period lasts several characteristic times and several read times, since
	// the thinned formulas are exact only as both become small against the span.
	periodInTimes, periodInReads = 3, 10
	// leastPeriod keeps the cost of going through the sample small, and so does
	// a number of requests per stretch between fits.
	leastPeriod, fitPerStretch = 1 << 15, 16
	// periodInStores caps the read time's say, in fills of the store: an
	// endless stream takes for ever to read.
	periodInStores = 1024
	// longestPeriod keeps the counts of two periods within 32 bits.
	longestPeriod = 1 << 30
)

// Che's hit ratio does not change when requests are left out at random. So in
// a flood of single-chunk objects, a pool whose model has settled studies
// leastStudied requests after each refresh, and then one step in restSteps.
const leastStudied, restSteps = 1 << 14, 16

// pool is the model of one share of the store. Its clock counts the requests
// that it has studied.
type pool struct {
	capacity float64

	now    uint64
	starts [2]uint64 // of this period and the one before
	period uint64    // how long this one should last
	fitted uint64    // when time was last solved for
	tuned  uint64    // when tau was last derived from it

	time float64 // OPC's characteristic time; +Inf while everything fits
	tau  float64 // time as a share of the span, at most 1
	// survive[n] is (1 − tau)^n, for as long as that is worth telling from 0.
	survive []float32

	resting   bool
	sampling  bool // some objects are left out already
	steps     uint8
	refreshed uint64
	segmented uint64  // when a chunk other than a first was last asked for
	novelty   float64 // the share of the span's requests that were never repeated
}

func (p *pool) tick(r *analysis.Request) {
	p.now++
	if r.Segment > 0 {
		p.segmented, p.resting = p.now, false
	}
}

// rest decides whether the next step's requests are studied. While the store
// is still filling, every one counts.
func (p *pool) rest() {
	p.steps++
	settled := p.tau < 1.0/periodInTimes || p.novelty < 0.001
	flood := p.segmented <= p.starts[1] && p.now-p.refreshed > leastStudied
	p.resting = settled && flood && !p.sampling && p.steps%restSteps != 0
}

func (p *pool) span() uint64 { return p.now - p.starts[1] }

// tune keeps tau in step with the span, which grows between fits.
func (p *pool) tune() {
	const negligible, longest = 1e-4, 1024
	p.tuned = p.now
	p.tau = min(1, p.time/float64(max(1, p.span())))
	p.survive = p.survive[:0]
	for x := 1.0; len(p.survive) < longest; x *= 1 - p.tau {
		if x < negligible {
			p.survive = append(p.survive, 0)
			break
		}
		p.survive = append(p.survive, float32(x))
	}
}

// missSingle is [pool.miss] for an object that takes no time to read.
func (p *pool) missSingle(others uint32) float32 {
	last := len(p.survive) - 1
	if last < 0 {
		return 1
	}
	if miss := p.survive[min(others, uint32(last))]; miss == 0 || others <= uint32(last) {
		return miss
	}
	return p.miss(others, 0)
}

// miss is the probability that a reader misses, given the others in the span.
func (p *pool) miss(others uint32, readTime float32) float32 {
	miss, _ := cycleMiss(float64(others), p.tau, float64(readTime)/float64(p.span()))
	return float32(miss)
}

// maintain does whatever the passing of time has made due in a pool.
func (e *Estimator) maintain(p *pool) {
	// Early on the model changes fast; later, fits are spaced to cost little.
	interval := max(p.span()/8, min(p.now/16, fitPerStretch*uint64(len(e.sample.stretches))))
	switch {
	case p.now-p.starts[0] > max(p.period, leastPeriod):
		e.startPeriod(p)
	case p.now-p.fitted > interval:
		e.fit(p)
	case p.now-p.tuned > p.span()/64:
		p.tune()
	}
	p.rest()
}

// startPeriod forgets the period before the one that has just ended.
func (e *Estimator) startPeriod(p *pool) {
	p.sampling = false
	for i := range e.classes {
		if c := &e.classes[i]; c.pool == p {
			c.settle()
			c.inSpan = [2]float64{0, c.inSpan[0]}
			c.widen(e.sample.room(uint8(i)))
			p.sampling = p.sampling || c.trusted < math.MaxUint64
		}
	}
	e.sample.filter(func(s *stretch) bool {
		c := &e.classes[s.class]
		return c.pool != p || c.weigh(s) && s.age()
	})
	p.starts = [2]uint64{p.now, p.starts[0]}
	p.tune()
}

// setPeriod chooses the length of the period from the results of a fit.
func (p *pool) setPeriod(readTime, chunkCharge float64) {
	reading := min(periodInReads*readTime, periodInStores*p.capacity/max(1, chunkCharge))
	p.period = uint64(min(max(periodInTimes*p.time, reading), longestPeriod))
}
