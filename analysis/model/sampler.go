package model

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// maxSampledObjects keeps float64 rounding well below the width of one rank.
const maxSampledObjects = 1e13

// ZipfSampler draws ranks with probability proportional to rank^−exponent, in
// constant time and memory. It uses Hörmann and Derflinger's
// rejection-inversion, which unlike rand.Zipf also covers exponents up to 1.
type ZipfSampler struct {
	objects, exponent float64
	low, high         float64 // the range of the area under x^−exponent that is drawn from
	squeeze           float64 // no draw within this distance below its rank is rejected
}

// NewZipfSampler returns a sampler of the ranks 1 to objects.
func NewZipfSampler(objects uint64, exponent float64) (*ZipfSampler, error) {
	if objects < 1 || objects > maxSampledObjects {
		return nil, fmt.Errorf("a catalogue of %d objects: want 1 to 10^13", objects)
	}
	if !(exponent >= 0) || math.IsInf(exponent, 1) {
		return nil, fmt.Errorf("a Zipf exponent of %g: want 0 or more, such as 0.8", exponent)
	}
	n := float64(objects)
	return &ZipfSampler{
		objects:  n,
		exponent: exponent,
		low:      powerArea(1.5, exponent) - 1,
		high:     powerArea(n+0.5, exponent),
		// The rejected part is widest at rank 2.
		squeeze: 2 - powerAreaInverse(powerArea(2.5, exponent)-math.Pow(2, -exponent), exponent),
	}, nil
}

// Rank draws a rank; 1 is the most popular. The seed of rng fixes the sequence.
func (z *ZipfSampler) Rank(rng *rand.Rand) uint64 {
	for {
		// Rank k owns the area over [k−½, k+½]. The curve is convex, so that
		// is at least k^−exponent; the excess is rejected.
		area := z.low + rng.Float64()*(z.high-z.low)
		x := powerAreaInverse(area, z.exponent)
		k := min(max(math.Round(x), 1), z.objects)
		// Beyond this rank the excess, about 1/k², is smaller than the
		// rounding error of the test itself.
		const alwaysAccepted = 1e5
		if k-x <= z.squeeze || k > alwaysAccepted || area >= powerArea(k+0.5, z.exponent)-math.Pow(k, -z.exponent) {
			return uint64(k)
		}
	}
}

// powerArea is the integral of u^−exponent from 1 to x.
func powerArea(x, exponent float64) float64 {
	if exponent == 1 {
		return math.Log(x)
	}
	return math.Expm1((1-exponent)*math.Log(x)) / (1 - exponent)
}

func powerAreaInverse(area, exponent float64) float64 {
	if exponent == 1 {
		return math.Exp(area)
	}
	return math.Exp(math.Log1p(max((1-exponent)*area, -1)) / (1 - exponent))
}
