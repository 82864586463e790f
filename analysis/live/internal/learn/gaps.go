package learn

import (
	"math"
	"slices"
)

// within is the part of a histogram of gaps that is at most t.
func (h histogram) within(t float64) (sum mass) {
	for bucket, m := range h {
		share := (t + 1 - lowest(bucket)) / width(bucket)
		if share <= 0 {
			break
		}
		sum.add(m, min(share, 1))
	}
	return sum
}

// period summarises the gaps of consecutive requests.
type period struct {
	length float64 // how many requests
	// beyond[b] is the cost of the requests whose gap exceeds every gap in
	// bucket b, first sightings included; area[b] is its integral up to there.
	beyond, area []float64
}

// set fills p from the gaps of so many requests, whose whole cost is total.
func (p *period) set(gaps histogram, cost price, total mass) {
	p.length, p.beyond = total.requests, append(p.beyond[:0], cost.of(total))
	for bucket := 1; bucket < len(gaps); bucket++ {
		p.beyond = append(p.beyond, p.beyond[bucket-1]-cost.of(gaps[bucket]))
	}
	p.integrate()
}

// absorb makes p cover a neighbouring period too.
func (p *period) absorb(other *period) {
	for len(p.beyond) < len(other.beyond) {
		p.beyond = append(p.beyond, p.beyond[len(p.beyond)-1])
	}
	for bucket := range p.beyond {
		p.beyond[bucket] += other.beyond[min(bucket, len(other.beyond)-1)]
	}
	p.length += other.length
	p.integrate()
}

func (p *period) integrate() {
	p.area = append(p.area[:0], 0)
	for bucket := 1; bucket < len(p.beyond); bucket++ {
		p.area = append(p.area, p.area[bucket-1]+width(bucket)*(p.beyond[bucket-1]+p.beyond[bucket])/2)
	}
}

// integral is ∫₀ˣ G, where G(x) is the mean cost per request of the requests
// whose gap exceeds x.
func (p *period) integral(x float64) float64 {
	if x <= 0 {
		return 0
	}
	last := len(p.beyond) - 1
	bucket := min(bucketOf(int64(x)+1), last+1)
	into := x + 1 - lowest(bucket)
	height := p.beyond[bucket-1]
	if bucket <= last {
		height += (p.beyond[bucket] - height) * into / width(bucket) / 2
	}
	return (p.area[bucket-1] + into*height) / p.length
}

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
			sum += p.integral(t) - p.integral(t-p.length)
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
		if newer.length+older.length <= math.Floor(age/coarseness) {
			older.absorb(newer)
			h.periods = slices.Delete(h.periods, i, i+1)
			continue
		}
		age += newer.length
	}
	h.periods = append(h.periods, period{})
}
