package model

import "math"

// LRUBehind returns the model of an LRU cache that serves the misses of so many equal LRU
// caches, whose characteristic time is front. Rates are those of the misses, from all of them.
//
// A cache that has missed a name holds it for at least front, so its misses are further apart
// than independent requests would be. The more caches there are, the nearer this comes to [LRU].
func LRUBehind(caches, front float64) Policy {
	if front == 0 || math.IsInf(front, 1) || math.IsInf(caches, 1) {
		return LRU
	}
	return func(b Bin, t float64) (hit, held float64) {
		if b.Rate == 0 {
			return 0, 0
		}
		// Seen from any moment, a cache has no miss within t as often as a gap exceeds t + front.
		misses, spans := b.Rate/caches*front, t/front
		own, other := logLongerGap(misses, spans), logLongerGap(misses, spans+1)
		if math.IsInf(other, -1) {
			return 1, 1
		}
		return -math.Expm1(own + (caches-1)*other), -math.Expm1(caches * other)
	}
}

// logLongerGap is the logarithm of the chance S(x) that the gap between two misses of a name
// exceeds x characteristic times, if it has m misses in one on average.
//
// S is 1 up to x = 1, and then S'(x) = −m·S(x − 1), so S(x) = Σ (−m)^k·(x − k)^k / k! over k < x.
func logLongerGap(m, x float64) float64 {
	const longestSum = 8 // beyond it the terms cancel badly, and S falls by equal factors
	if x > longestSum {
		last := logLongerGap(m, longestSum)
		return last + (x-longestSum)*min(last-logLongerGap(m, longestSum-1), -m)
	}
	var sum float64
	for k := 1.0; k < x; k++ {
		term := 1.0
		for factor := 1.0; factor <= k; factor++ {
			term *= -m * (x - k) / factor
		}
		sum += term
	}
	return math.Log1p(sum)
}
