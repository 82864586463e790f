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

// scale sorts whole numbers into buckets by their leading bits as a float: an
// octave has 2^scale buckets, and small numbers have one each.
type scale uint

const (
	// Counts enter smooth formulas, which cost an exponential for each bucket.
	byCount scale = 4
	// Gaps meet a threshold, and those of a loop all lie close together.
	byGap scale = 6
)

// exactBelow is the least number that shares its bucket.
func (s scale) exactBelow() int { return 2 << s }

// offset joins the buckets of large numbers on to those of small ones.
func (s scale) offset() int { return (1023+int(s)+1)<<s - s.exactBelow() }

func (s scale) bucket(n int64) int {
	large := int(math.Float64bits(float64(n))>>(52-s)) - s.offset()
	if n < int64(s.exactBelow()) {
		return int(n)
	}
	return large
}

// lowest is the least number in a bucket.
func (s scale) lowest(bucket int) float64 {
	if bucket < s.exactBelow() {
		return float64(bucket)
	}
	return math.Float64frombits(uint64(bucket+s.offset()) << (52 - s))
}

// width is how many whole numbers a bucket holds.
func (s scale) width(bucket int) float64 { return s.lowest(bucket+1) - s.lowest(bucket) }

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
