package model

import (
	"math"
	"slices"
)

// A Policy says what a cache with characteristic time t does for one object
// of a bin: the share of its requests that hit, and the mean share of it that
// is held. The held share must not fall as t grows.
type Policy func(b Bin, t float64) (hit, held float64)

// LRU is Che's approximation: an object is held if it was asked for within t.
func LRU(b Bin, t float64) (hit, held float64) {
	h := -math.Expm1(-requestsWithin(b, t))
	return h, h
}

// FIFO holds an object for t after each miss: h = q·t / (1 + q·t).
func FIFO(b Bin, t float64) (hit, held float64) {
	h := 1 - 1/(1+requestsWithin(b, t))
	return h, h
}

// requestsWithin is q·t, taking 0·Inf as 0.
func requestsWithin(b Bin, t float64) float64 {
	if b.Rate == 0 {
		return 0
	}
	return b.Rate * t
}

// An Outcome is what a cache does for a catalogue.
type Outcome struct {
	Time         float64 // the characteristic time
	HitRatio     float64 // by requests for objects
	ByteHitRatio float64 // by size
	Held         float64 // the mean size in the cache
}

// Cache returns the outcome of giving p a cache of its own.
func (p Popularity) Cache(policy Policy, capacity float64) Outcome {
	return p.At(policy, p.Time(policy, capacity))
}

// Time solves Σ size·held = capacity for the characteristic time.
func (p Popularity) Time(policy Policy, capacity float64) float64 {
	if capacity > 0 && capacity >= p.Volume() {
		return math.Inf(1)
	}
	return Solve(capacity, func(t float64) float64 { return p.At(policy, t).Held })
}

// At returns the outcome at characteristic time t. With the time of a mix and
// one of its classes as p, that is the class's part of a shared cache.
func (p Popularity) At(policy Policy, t float64) Outcome {
	out := Outcome{Time: t}
	var requests, traffic float64
	for _, b := range p {
		hit, held := policy(b, t)
		rate := b.Count * b.Rate
		requests += rate
		traffic += rate * b.Size
		out.HitRatio += rate * hit
		out.ByteHitRatio += rate * b.Size * hit
		out.Held += b.Count * b.room() * held
	}
	if requests > 0 {
		out.HitRatio /= requests
	}
	if traffic > 0 {
		out.ByteHitRatio /= traffic
	}
	return out
}

// Misses returns the requests that go on to the next level, q·(1 − h).
func (p Popularity) Misses(policy Policy, t float64) Popularity {
	misses := slices.Clone(p)
	for i, b := range p {
		hit, _ := policy(b, t)
		misses[i].Rate *= 1 - hit
	}
	return misses
}
