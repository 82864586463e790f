package model

import "math"

// Solve returns the x ≥ 0 at which f, which must not decrease, reaches target:
// 0 if target is not positive, and +Inf if f stays below it up to 10^200. It
// takes about 20 calls of a smooth f, whatever the scale of x.
func Solve(target float64, f func(x float64) float64) float64 {
	if target <= 0 {
		return 0
	}
	// Occupancy is close to a power of time, hence nearly straight in logarithms.
	excess := func(logX float64) float64 { return math.Log(max(f(math.Exp(logX))/target, 1e-300)) }
	const logLimit = 460
	low, high := 0.0, 0.0
	atLow := excess(0)
	atHigh := atLow
	for step := 4.0; atHigh < 0; step *= 2 {
		if high == logLimit {
			return math.Inf(1)
		}
		low, atLow, high = high, atHigh, min(high+step, logLimit)
		atHigh = excess(high)
	}
	for step := 4.0; atLow >= 0; step *= 2 {
		if low == -logLimit {
			return 0
		}
		high, atHigh, low = low, atLow, max(low-step, -logLimit)
		atLow = excess(low)
	}
	return math.Exp(findRoot(excess, low, atLow, high, atHigh))
}

// findRoot closes in on the zero of f between low, where f is negative, and
// high, by false position with the Illinois rule.
func findRoot(f func(float64) float64, low, atLow, high, atHigh float64) float64 {
	const (
		tolerance   = 1e-12
		bisectAfter = 40 // false position crawls on steps and plateaus
	)
	var previous float64
	for i := 0; high-low > tolerance; i++ {
		x := low + (high-low)*atLow/(atLow-atHigh)
		if i >= bisectAfter || !(x > low && x < high) {
			x = (low + high) / 2
		}
		y := f(x)
		if math.Abs(y) < tolerance {
			return x
		}
		if y < 0 {
			low, atLow = x, y
			if previous < 0 {
				atHigh /= 2
			}
		} else {
			high, atHigh = x, y
			if previous > 0 {
				atLow /= 2
			}
		}
		previous = y
	}
	return high
}
