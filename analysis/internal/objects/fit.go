package objects

import (
	"math"

	"github.com/chestore/chestore/analysis/model"
)

// scratch is the working space of a fit.
type scratch struct {
	// The pool's traffic by charge: all of it, and what OPC could hold.
	all, holdable bins
	// The class being surveyed: its segmented objects by number, and its mix.
	segmented bins
	census    census
	object    []*stretch

	// Sums over the pool's requests.
	requests, unrepeated, readTime, charge float64
}

// fit solves a pool's models on the counts in its span.
func (e *Estimator) fit(p *pool) {
	e.settle()
	p.fitted = p.now
	span := float64(max(1, p.span()))
	w := &e.scratch
	w.requests, w.unrepeated, w.readTime, w.charge = 0, 0, 0, 0
	segmented := map[*class]model.Popularity{}
	for i := range e.classes {
		if c := &e.classes[i]; c.pool == p {
			before := w.requests
			e.survey(uint8(i), span)
			c.total.Mix = w.census.take(c.total.Mix, (w.requests-before)/max(c.inSpan[0]+c.inSpan[1], 1))
			segmented[c] = append(segmented[c], w.segmented.take()...)
		}
	}

	p.time = span * solve(w.holdable.take(), thinnedOPC, p.capacity)
	p.novelty = w.unrepeated / max(1, w.requests)
	p.tune()
	p.setPeriod(w.readTime/max(1, w.requests), w.charge/max(1, w.requests))

	all, lruTau := w.all.take(), -1.0
	for c, objects := range segmented {
		c.looped = 0
		if len(objects) == 0 || p.capacity == 0 {
			continue
		}
		if lruTau < 0 {
			lruTau = solve(all, thinnedLRU, p.capacity)
		}
		for _, b := range objects {
			c.looped += b.Count * b.Rate * thinnedLooped(b, lruTau)
		}
		c.looped /= objects.Requests()
	}
}

// solve returns the characteristic time as a share of the span, or +Inf if all
// that was seen fits.
func solve(traffic model.Popularity, policy model.Policy, capacity float64) float64 {
	const rounding = 1 + 1e-6 // an object cut to the capacity fits
	switch {
	case capacity == 0:
		return 0
	case traffic.Volume() <= capacity*rounding:
		return math.Inf(1)
	}
	return min(1, traffic.Time(policy, capacity))
}

// survey adds every sampled object of a class to the scratch space.
func (e *Estimator) survey(class uint8, span float64) {
	w := &e.scratch
	for i := range e.sample.stretches {
		s := &e.sample.stretches[i]
		switch {
		case s.class != class || s.weight == 0:
		case s.level == 0:
			n, _ := s.count()
			w.addStretch(s, n, float64(s.charge), 1, span)
			w.census.add(n, float64(s.weight), float64(s.size), float64(s.charge))
		case e.sample.neighbour(s, -1) == nil:
			for w.object = w.object[:0]; s != nil; s = e.sample.neighbour(s, +1) {
				w.object = append(w.object, s)
			}
			w.addObject(&e.classes[class], span)
		}
	}
}

// addObject adds the stretches of one object that are in w.object.
func (w *scratch) addObject(c *class, span float64) {
	p := c.pool
	w.timeObject()
	var size, charge float64
	for _, s := range w.object {
		n, chunks := s.count()
		if n > s.readers[0]+s.readers[1] {
			s.miss = p.miss(n-1, s.readTime) // its readers skip the segment that updates this
		}
		// OPC holds a prefix, so what lies beyond the capacity is never held.
		whole := max(chunks, float64(s.firsts)) * float64(s.charge)
		fits := 1.0
		s.limit = math.MaxUint32
		if whole > 0 && charge+whole > p.capacity {
			fits = max(0, p.capacity-charge) / whole
			s.limit = s.low + uint32(s.width()*fits)
		}
		w.addStretch(s, n, chunks*float64(s.charge), fits, span)
		size += max(chunks, float64(s.firsts)) * float64(s.size)
		charge += whole
	}
	// An object is in the sample if its last stretch is.
	first, weight := w.object[0], float64(w.object[len(w.object)-1].weight)
	n, _ := first.count()
	// Only reads that began in the span count as such, where the sample can tell.
	if first.readers != [2]uint32{} && (first.low == 0 || first.level > 1 && !sampled(first.object, first.level-1, c.trusted)) {
		w.segmented.add(weight, n, float64(first.readTime)/span)
	}
	w.census.add(n, weight, size, charge)
}

// timeObject gives each stretch in w.object the time that those who reach it
// spend on the object. That is less for the head if readers leave early.
func (w *scratch) timeObject() {
	var elapsed, passed float32
	for _, s := range w.object {
		elapsed += s.elapsed
		passed += s.passed
	}
	for i, s := range w.object {
		reached, _ := s.count()
		segments := float64(s.low - w.object[0].low)
		for _, later := range w.object[i:] {
			n, _ := later.count()
			// One more, for a reader who is still on the way.
			segments += later.width() * min(1, float64(n+1)/float64(reached))
		}
		s.readTime = 0
		if passed > 0 {
			s.readTime = float32(segments-1) * elapsed / passed
		}
	}
}

func (w *scratch) addStretch(s *stretch, readers uint32, charge, fits, span float64) {
	weight := float64(s.weight)
	w.all.add(weight*charge, readers, 0)
	w.holdable.add(weight*charge*fits, readers, float64(s.readTime)/span)
	requests := weight * float64(s.requests[0]+s.requests[1])
	w.requests += requests
	if readers == 1 {
		w.unrepeated += requests
	}
	w.readTime += requests * float64(s.readTime)
	w.charge += requests * float64(s.charge)
}
