package model

import "math"

// OPC is the cycle model of object-oriented packet caching, in which an object
// enters as the most recent and only hits move it up. With λ = b.Rate and
// D = b.ReadTime, a cycle starts with a miss; with probability p = 1 − e^(−λt)
// a second reader comes in time to keep the object, which then stays for
// R = e^(λ(D+t)) hits. At D = 0 this is LRU.
func OPC(b Bin, t float64) (hit, held float64) {
	rate, d := b.Rate, b.ReadTime
	switch {
	case rate == 0 || t == 0:
		return 0, 0
	case d == 0 || math.IsInf(t, 1):
		return LRU(b, t)
	}
	p := -math.Expm1(-rate * t)
	ramp := t - d/2 // the object-time held while a lone reader fills it
	if t < d {
		ramp = t * t / (2 * d)
	}
	// Both fractions are divided through by R, which overflows for popular objects.
	perR, rest := math.Exp(-rate*(d+t)), -math.Expm1(-rate*(d+t))
	// λ·p·wait, where wait = 1/λ − t(1 − p)/p is the mean time to the second reader.
	waiting := p - rate*t*(1-p)
	held = (perR*(rate*(1-p)*ramp+waiting-rate*p*d/2) + p*rest) / (perR + p)
	return p / (perR + p), held
}

// loopChance is the probability that a new reader of an object in a packet LRU
// cache finds its first chunk gone and later ones held, so that its fetches
// push those out just before it needs them: e^(−λt) − e^(−λ(t+D)), with Che's t.
func loopChance(b Bin, t float64) float64 {
	return math.Exp(-requestsWithin(b, t)) * -math.Expm1(-b.Rate*b.ReadTime)
}

// LoopedShare is the share of p's requests that meet looped replacement.
func (p Popularity) LoopedShare(t float64) float64 {
	return p.At(func(b Bin, t float64) (hit, held float64) { return loopChance(b, t), 0 }, t).HitRatio
}
