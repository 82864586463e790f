package objects

import (
	"math"
	"slices"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/model"
)

const (
	// recentRequests is about how many requests the shares cover.
	recentRequests = 1 << 18
	// leastCount is the fewest reads that say something of an object's rate.
	leastCount = 5
	// largestCatalogue is reported when new objects show no sign of running out.
	largestCatalogue = 1e12
)

// shareOut updates every class's share of the traffic.
func (e *Estimator) shareOut() {
	var all analysis.Hits
	for i := range e.classes {
		all.Requests += e.classes[i].recent.Requests
		all.Bytes += e.classes[i].recent.Bytes
	}
	decay := min(1, recentRequests/all.Requests)
	for i := range e.classes {
		c := &e.classes[i]
		c.total.Mix.Share = c.recent.Requests / max(1, all.Requests)
		c.total.Mix.ByteShare = c.recent.Bytes / max(1, all.Bytes)
		c.recent.Requests *= decay
		c.recent.Bytes *= decay
	}
}

// census counts the objects of a class by how often they were read.
type census struct {
	steps        [countSteps]struct{ sampled, objects, reads float64 }
	size, charge float64
}

func (c *census) add(n uint32, weight, size, charge float64) {
	s := &c.steps[countStep(n)]
	s.sampled++
	s.objects += weight
	s.reads += weight * float64(n)
	c.size += weight * size
	c.charge += weight * charge
}

// take empties c, and returns what it says along with the shares of old.
func (c *census) take(old analysis.Mix) analysis.Mix {
	mix := analysis.Mix{Share: old.Share, ByteShare: old.ByteShare}
	for _, s := range c.steps {
		mix.Objects += s.objects
	}
	if mix.Objects > 0 {
		mix.ObjectBytes, mix.ObjectCharge = c.size/mix.Objects, c.charge/mix.Objects
	}
	if exponent, top := c.powerLaw(); exponent > 0 {
		mix.Zipf, mix.Objects = exponent, catalogue(exponent, top, mix.Objects)
	}
	*c = census{}
	return mix
}

// powerLaw fits reads = top·rank^−exponent by least squares on the logarithms.
func (c *census) powerLaw() (exponent, top float64) {
	// A rank is as sure as the number of sampled objects above it. Past a
	// hundred, that noise is no longer what limits the fit.
	const sure, leastPoints = 100, 3
	var above, sampled, points, sum, x, y, xx, xy float64
	for _, s := range slices.Backward(c.steps[leastCount:]) {
		if s.sampled == 0 {
			continue
		}
		rank := math.Log(above + (s.objects+1)/2)
		// More objects reach a count by luck from below than from above.
		reads := math.Log(s.reads/s.objects - 0.5)
		above += s.objects
		sampled += s.sampled
		w := min(sampled, sure)
		points++
		sum, x, y, xx, xy = sum+w, x+w*rank, y+w*reads, xx+w*rank*rank, xy+w*rank*reads
	}
	if points < leastPoints {
		return 0, 0
	}
	exponent = (x*y - sum*xy) / (sum*xx - x*x)
	return exponent, math.Exp((y + exponent*x) / sum)
}

// catalogue returns how many ranks it takes for the expected number of objects
// read at least once, Σ 1 − exp(−top·rank^−exponent), to reach seen.
func catalogue(exponent, top, seen float64) float64 {
	var ranks, expected float64
	for ranks < largestCatalogue {
		width := max(1, ranks/8)
		read, _ := model.LRU(model.Bin{Rate: top * math.Pow(ranks+(width+1)/2, -exponent)}, 1)
		if expected+read*width >= seen {
			return ranks + (seen-expected)/read
		}
		ranks += width
		expected += read * width
	}
	return largestCatalogue
}
