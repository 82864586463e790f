package learn

import "slices"

// history is the gaps of past requests, in periods that lengthen with age.
type history struct {
	cost    price
	periods []period // oldest first; the last is still growing
}

// workingSet is the cost of the distinct names among the last t requests. A
// request made a ago is its name's first among them if its gap exceeds t − a.
// For steady traffic the sum is ∫₀ᵗ G; taking each period's own G follows
// traffic that changes, and a cache that is still filling.
func (h *history) workingSet(t float64) (sum float64) {
	for i := len(h.periods) - 1; i >= 0 && t > 0; i-- {
		p := &h.periods[i]
		if p.length > 0 {
			sum += (p.integral(t) - p.integral(t-p.length)) / p.length
			t -= p.length
		}
	}
	return sum
}

// length is how many requests the history covers.
func (h *history) length() (sum float64) {
	for i := range h.periods {
		sum += h.periods[i].length
	}
	return sum
}

// close ends the growing period, merges those that are short for their age,
// and drops those beyond the horizon.
func (h *history) close(horizon float64) {
	const coarseness = 4 // a period is at most its age divided by this
	age := 0.0
	for i := len(h.periods) - 1; i > 0; i-- {
		newer, older := &h.periods[i], &h.periods[i-1]
		if age > horizon {
			h.periods = slices.Delete(h.periods, 0, i)
			break
		}
		if newer.length+older.length <= age/coarseness {
			older.absorb(newer)
			h.periods = slices.Delete(h.periods, i, i+1)
			continue
		}
		age += newer.length
	}
	h.periods = append(h.periods, period{})
}
