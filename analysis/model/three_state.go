package model

import "math"

// ThreeState is the model of packet LRU in "On an Impact of Large Content on
// Packet-level Caching of Information Centric Networking" (Yamamoto, Takemasa,
// Koizumi and Hasegawa), in which an object is arriving, wholly held, or
// leaving. It returns the shares of requests that hit and that meet looped
// replacement. Both jump where an object's first packet starts to leave
// before its last arrives; [Popularity.LoopedShare] has no such step.
func (p Popularity) ThreeState(capacity float64) (hitRatio, looped float64) {
	if capacity >= p.Volume() {
		return 1, 0
	}
	arrived := interpolated(func(t float64) float64 { return p.At(LRU, t).Held })
	for _, b := range p {
		first, last := evictionTimes(b, capacity, arrived)
		hit, _ := LRU(b, first)
		hitOrLooped, _ := LRU(b, last)
		hitRatio += b.Count * b.Rate * hit
		looped += b.Count * b.Rate * max(hitOrLooped-hit, 0)
	}
	requests := p.Requests()
	return hitRatio / requests, looped / requests
}

// evictionTimes returns how long after a request an object's first and last
// packets leave. The size of the distinct objects asked for within t is arrived(t).
func evictionTimes(b Bin, capacity float64, arrived func(t float64) float64) (first, last float64) {
	others := func(t float64) float64 {
		own, _ := LRU(b, t)
		return max(arrived(t)-b.Size*own, 0)
	}
	if b.Size+others(b.ReadTime) > capacity {
		// The first packet leaves before the last one comes.
		first = Solve(capacity, func(t float64) float64 { return b.Size*t/b.ReadTime + others(t) })
		return first, b.ReadTime + Solve(capacity, arrived)
	}
	first = b.ReadTime + Solve(capacity-b.Size, others)
	return first, first + Solve(b.Size, arrived)
}

// interpolated returns a cheap stand-in for f, which is smooth and costly. It
// calls f only on a logarithmic grid, and once for each point.
func interpolated(f func(float64) float64) func(float64) float64 {
	const perEFold = 32
	known := map[int]float64{}
	at := func(i int) float64 {
		y, ok := known[i]
		if !ok {
			y = f(math.Exp(float64(i) / perEFold))
			known[i] = y
		}
		return y
	}
	return func(x float64) float64 {
		if x == 0 {
			return 0
		}
		position := math.Log(x) * perEFold
		i := math.Floor(position)
		return at(int(i))*(i+1-position) + at(int(i)+1)*(position-i)
	}
}
