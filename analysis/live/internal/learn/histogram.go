package learn

import (
	"math"

	"github.com/chestore/chestore/analysis"
)

// mass is an amount of requests, in every unit that a model weighs them by.
type mass struct{ requests, size, charge float64 }

func (m *mass) add(other mass, times float64) {
	m.requests += other.requests * times
	m.size += other.size * times
	m.charge += other.charge * times
}

func (m mass) hits() analysis.Hits { return analysis.Hits{Requests: m.requests, Bytes: m.size} }

// Tier is a medium, which decides what holding a packet costs.
type Tier uint8

// The tiers.
const (
	Memory Tier = iota // a packet costs its Charge
	Flash              // a packet costs its Size and a constant
)

// price is the cost of one unit of each part of a mass.
type price mass

func (p price) of(m mass) float64 {
	return p.requests*m.requests + p.size*m.size + p.charge*m.charge
}

// Whole numbers below 32 have a bucket each. Above, an octave has 16, which
// are the leading bits of the number as a float.
const (
	exactBelow   = 32
	bucketShift  = 52 - 4
	bucketOffset = (1023+5)<<4 - exactBelow
)

func bucketOf(n int64) int {
	large := int(math.Float64bits(float64(n))>>bucketShift) - bucketOffset
	if n < exactBelow {
		return int(n)
	}
	return large
}

// lowest is the least number in a bucket.
func lowest(bucket int) float64 {
	if bucket < exactBelow {
		return float64(bucket)
	}
	return math.Float64frombits(uint64(bucket+bucketOffset) << bucketShift)
}

// width is how many whole numbers a bucket holds.
func width(bucket int) float64 { return lowest(bucket+1) - lowest(bucket) }

// histogram is a mass for each bucket, up to the highest that was used.
type histogram []mass

func (h *histogram) at(bucket int) *mass {
	if bucket >= len(*h) {
		h.extend(bucket)
	}
	return &(*h)[bucket]
}

func (h *histogram) extend(bucket int) {
	*h = append(*h, make(histogram, bucket+1-len(*h))...)
}

func (h *histogram) add(other histogram, times float64) {
	for bucket, m := range other {
		h.at(bucket).add(m, times)
	}
}
