package policy

import "math"

// Sample is the part of all items that a cache in miniature sees (Waldspurger,
// Saemundsson, Ahmad and Park). It takes objects of one chunk by their hashes, and
// an even share of the segments of larger ones, so that a few huge objects sample
// as well as many small ones.
type Sample struct {
	// stride is the distance between the positions of neighbouring segments. As a
	// share of the range it is irrational, which spreads them evenly.
	stride uint64
	last   uint64 // the highest position that is in
}

// Samples of different strides are independent, so one can be taken of another.
const (
	goldenStride = 0x9e3779b97f4a7c15
	silverStride = 0x6a09e667f3bcc909
)

// Everything is the sample that leaves nothing out.
func Everything() Sample { return Sample{goldenStride, math.MaxUint64} }

// Has reports whether an object's segment is in.
func (s Sample) Has(object uint64, segment uint32) bool {
	return mix(object^s.stride)+uint64(segment)*s.stride <= s.last
}

// Share is the part of the items that are in.
func (s Sample) Share() float64 { return float64(s.last) / math.MaxUint64 }

// Thinner leaves out a quarter of what s has.
func (s Sample) Thinner() Sample { return Sample{s.stride, s.last - s.last/4} }
