package objects

import (
	"math"

	"github.com/chestore/chestore/analysis/model"
)

// These are the formulas of package model for objects whose rate λ is unknown,
// but which were read n times in a span W. For Poisson readers, (1 − x/W)^n is
// an unbiased estimate of e^(−λx). In a [model.Bin] here, Rate is n, and times
// are shares of W: δ = D/W for the read time, τ = t/W for the characteristic time.

// longestRead bounds δ, which may exceed 1 while the span is still short.
const longestRead = 0.9

// cycleMiss returns the miss probability 1/(1 + pR) of [model.OPC] for a reader
// with n others in the span, and 1 − p. One of the n is the second reader that
// keeps the object, which leaves n − 1 to lengthen the cycle while it reads.
func cycleMiss(n, tau, delta float64) (miss, alone float64) {
	if n <= 0 {
		return 1, 1
	}
	alone = math.Pow(1-tau, n)
	if alone == 1 {
		return 1, 1
	}
	ends := alone * math.Pow(1-min(delta, longestRead), max(0, n-1)) // 1/R
	return ends / (ends + 1 - alone), alone
}

// thinnedOPC is [model.OPC] on counts. The share held is the hit ratio, less
// what each cycle lacks while the object is on its way in and out:
//
//	held = h − λ·(1 − h)·((1 − p)·(t − ramp) + p·D/2)
//
// A term λ·f(λ) is estimated by n·f(n − 1)/W.
func thinnedOPC(b model.Bin, tau float64) (hit, held float64) {
	if tau >= 1 {
		return 1, 1
	}
	delta := min(b.ReadTime, longestRead)
	ramp := tau - delta/2
	if tau < delta {
		ramp = tau * tau / (2 * delta)
	}
	next, _ := cycleMiss(b.Rate, tau, delta)
	miss, alone := cycleMiss(b.Rate-1, tau, delta)
	lacking := b.Rate * miss * (alone*(tau-ramp) + (1-alone)*delta/2)
	return 1 - miss, max(0, 1-next-lacking)
}

// thinnedLRU is [model.LRU] on counts.
func thinnedLRU(b model.Bin, tau float64) (hit, held float64) {
	b.ReadTime = 0
	return thinnedOPC(b, tau)
}

// thinnedLooped is a term of [model.Popularity.LoopedShare] on counts, for one
// of the n readers.
func thinnedLooped(b model.Bin, tau float64) float64 {
	return math.Pow(max(0, 1-tau), b.Rate-1) - math.Pow(max(0, 1-tau-b.ReadTime), b.Rate-1)
}
