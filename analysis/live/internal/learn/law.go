package learn

import (
	"math"

	"github.com/chestore/chestore/analysis/model"
)

// Law gives a name's hit probability as a blend of LRU caches with different
// characteristic times: h(qt) = Σ share·(1 − exp(−stretch·qt)). Counts give an
// unbiased estimate of each term, and so of the sum, whereas putting a count
// in place of q in a formula does not. The shares add up to 1.
type Law []term

type term struct{ share, stretch float64 }

// LRU is the law of a single LRU cache.
func LRU() Law { return Law{{1, 1}} }

// Reach is the longest of the law's times, in characteristic times.
func (l Law) Reach() float64 { return l[len(l)-1].stretch }

func (l Law) apply(lru func(tau float64) mass, tau float64) (sum mass) {
	for _, t := range l {
		sum.add(lru(tau*t.stretch), t.share)
	}
	return sum
}

// Fit returns the law closest to a policy's hit probability, by least squares,
// among those with times up to reach characteristic times.
func Fit(policy model.Policy, reach float64) Law {
	const (
		terms  = 7
		points = 200
		ridge  = 1e-5 // keeps the shares small: large ones would amplify noise
	)
	law := make(Law, terms)
	for k := range law {
		law[k].stretch = math.Pow(reach, float64(k)/(terms-1))
	}
	// The first share is 1 less the others, which leaves normal equations in
	// the differences between each other term and the first.
	var equations [terms - 1][terms]float64
	for i := range points {
		x := 10 * math.Pow(1e-3/reach, float64(i)/points)
		hit, _ := policy(model.Bin{Rate: x}, 1)
		var row [terms]float64
		for k, t := range law[1:] {
			row[k] = math.Exp(-x) - math.Exp(-x*t.stretch)
		}
		row[terms-1] = hit + math.Expm1(-x)
		for j := range equations {
			for k := range row {
				equations[j][k] += row[j] * row[k]
			}
			equations[j][j] += ridge / points
		}
	}
	// Gauss-Jordan; the matrix is positive definite, so it needs no pivoting.
	for j := range equations {
		for i := range equations {
			if factor := equations[i][j] / equations[j][j]; i != j {
				for k := range terms {
					equations[i][k] -= factor * equations[j][k]
				}
			}
		}
	}
	law[0].share = 1
	for j := range equations {
		law[j+1].share = equations[j][terms-1] / equations[j][j]
		law[0].share -= law[j+1].share
	}
	return law
}
