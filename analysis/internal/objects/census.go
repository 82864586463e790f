package objects

import (
	"math"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/model"
)

const (
	// A law is fitted once the objects that were read leastCount times or more
	// have leastSteps different counts.
	leastCount, leastSteps = 5, 3
	// largestCatalogue is reported when new objects show no sign of running out.
	largestCatalogue = 1e12
	// steepestLaw bounds the exponent.
	steepestLaw = 4
	// shortSpan is the share of the reads at which a law must show the right number of objects too.
	shortSpan = 1.0 / 16
)

// census counts the objects of a class by how often they were read.
type census struct {
	steps        [countSteps]struct{ objects, reads float64 }
	size, charge float64
}

func (c *census) add(n uint32, weight, size, charge float64) {
	s := &c.steps[countStep(n)]
	s.objects += weight
	s.reads += weight * float64(n)
	c.size += weight * size
	c.charge += weight * charge
}

// take empties c, and returns what it says along with the shares of old. A few popular objects
// decide whether the sample stands for too many requests or too few: coverage is by what factor.
func (c *census) take(old analysis.Mix, coverage float64) analysis.Mix {
	mix := analysis.Mix{Share: old.Share, ByteShare: old.ByteShare}
	var telling int
	for step, s := range c.steps {
		mix.Objects += s.objects
		if step >= leastCount && s.objects > 0 {
			telling++
		}
	}
	if mix.Objects > 0 {
		mix.ObjectBytes, mix.ObjectCharge = c.size/mix.Objects, c.charge/mix.Objects
	}
	if telling >= leastSteps && coverage > 0 {
		mix.Zipf, mix.Objects = c.fitLaw(coverage)
	}
	*c = census{}
	return mix
}

// distinct estimates how many objects a share of the reads would have been for.
func (c *census) distinct(share float64) (objects float64) {
	for _, s := range c.steps {
		if s.reads > 0 {
			objects += s.objects * (1 - math.Pow(1-share, s.reads/s.objects))
		}
	}
	return objects
}

// fitLaw finds the Zipf law under which the reads, and a small share of them, would be for as
// many distinct objects as they are. That number decides what LRU hits. A line through the
// ranked counts would be too steep, since ranking puts the lucky objects first.
func (c *census) fitLaw(coverage float64) (exponent, objects float64) {
	var reads float64
	for _, s := range c.steps {
		reads += s.reads / coverage
	}
	seen, seenEarly := c.distinct(1), c.distinct(shortSpan)
	var law rankedLaw
	low, high := 0.0, float64(steepestLaw)
	for high-low > 0.002 {
		exponent = (low + high) / 2
		law.set(exponent)
		objects = model.Solve(seen, func(objects float64) float64 { return law.distinct(objects, reads) })
		objects = min(objects, largestCatalogue)
		if law.distinct(objects, shortSpan*reads) > seenEarly {
			low = exponent
		} else {
			high = exponent
		}
	}
	return exponent, objects
}

// rankedLaw is a power law up to the largest catalogue, in few bins.
type rankedLaw model.Popularity

func (l *rankedLaw) set(exponent float64) {
	*l = (*l)[:0]
	for ranks := 0.0; ranks < largestCatalogue; {
		width := max(1, math.Floor(ranks/4))
		*l = append(*l, model.Bin{Count: width, Rate: math.Pow(ranks+(width+1)/2, -exponent)})
		ranks += width
	}
}

// distinct is how many of the first so many objects are expected among some reads of them.
func (l rankedLaw) distinct(objects, reads float64) (seen float64) {
	var total float64
	for i, left := 0, objects; i < len(l) && left > 0; i++ {
		total += min(l[i].Count, left) * l[i].Rate
		left -= l[i].Count
	}
	for i, left := 0, objects; i < len(l) && left > 0; i++ {
		seen -= min(l[i].Count, left) * math.Expm1(-reads*l[i].Rate/total)
		left -= l[i].Count
	}
	return seen
}
