package objects

import (
	"math"

	"github.com/chestore/chestore/analysis"
)

// selection says which of a class's stretches are in the sample.
type selection struct {
	// Those that pass threshold are counted, but only those that pass trusted
	// are used: after threshold rises, the others lack the counts of a period.
	threshold, trusted uint64
}

// sampled reports whether a stretch passes a threshold. Each level doubles the
// odds, so if one stretch of an object does, all later ones do.
func sampled(object uint64, level uint8, threshold uint64) bool {
	return object>>(level&63) <= threshold && threshold > 0
}

// weigh sets how many stretches s stands for, and reports whether it is counted.
func (sel *selection) weigh(s *stretch) bool {
	s.weight = 0
	if sampled(s.object, s.level, sel.trusted) {
		s.weight = float32(max(1, float64(uint64(math.MaxUint64)>>s.level)/float64(sel.trusted)))
	}
	return sampled(s.object, s.level, sel.threshold)
}

// widen starts a period. If the sample has much room it takes half of that, so
// that a small catalogue does not inherit the sampling of a vast one.
func (sel *selection) widen(room float64) {
	sel.trusted = sel.threshold
	if wider := max(1, float64(sel.threshold)) * room / 2; room > 4 && sel.threshold < math.MaxUint64 {
		sel.threshold = math.MaxUint64
		if wider < math.MaxUint64 {
			sel.threshold = uint64(wider)
		}
	}
}

// admit adds the stretch that r is for. It returns nil if making room for it
// took it out of the sample.
func (e *Estimator) admit(r *analysis.Request, level uint8) *stretch {
	for e.sample.singles[r.Class] >= maxSingles {
		e.thin(r.Class)
	}
	for len(e.sample.stretches) >= maxStretches {
		e.thin(e.sample.largestClass())
	}
	s := newStretch(r, level)
	if !e.classes[r.Class].weigh(&s) {
		return nil
	}
	return e.sample.add(s)
}

// thin lowers a class's threshold, and drops what no longer passes it.
func (e *Estimator) thin(class uint8) {
	c := &e.classes[class]
	c.threshold = c.threshold / 5 * 4
	c.trusted, c.pool.sampling = min(c.trusted, c.threshold), true
	e.sample.filter(func(s *stretch) bool { return s.class != class || c.weigh(s) })
}
