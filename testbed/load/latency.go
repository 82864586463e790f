package load

import (
	"math"
	"math/bits"
	"time"
)

// Latency sums up the seconds from a request's first Interest to its Data.
// The percentiles are right to within 1%.
type Latency struct {
	Mean float64 `json:"mean"`
	P50  float64 `json:"p50"`
	P90  float64 `json:"p90"`
	P99  float64 `json:"p99"`
	P999 float64 `json:"p999"`
	Max  float64 `json:"max"`
}

// precision is the number of bits that a bucket keeps after a value's first.
const precision = 6

// histogram counts nanoseconds in buckets whose width grows with their values.
type histogram struct {
	buckets [(64 - precision) << precision]uint64
	count   uint64
	sum     float64
	longest time.Duration
}

func (h *histogram) add(d time.Duration) {
	d = max(d, 0)
	shift := max(bits.Len64(uint64(d))-precision-1, 0)
	h.buckets[shift<<precision+int(d>>shift)]++
	h.count++
	h.sum += float64(d)
	h.longest = max(h.longest, d)
}

func (h *histogram) quantile(q float64) float64 {
	rank := uint64(math.Ceil(q * float64(h.count)))
	bucket := 0
	for seen := h.buckets[0]; seen < rank; seen += h.buckets[bucket] {
		bucket++
	}
	shift := max(bucket>>precision-1, 0)
	middle := time.Duration(bucket-shift<<precision)<<shift + time.Duration(1)<<shift/2
	return min(middle, h.longest).Seconds()
}

func (h *histogram) summary() Latency {
	return Latency{
		Mean: h.sum / float64(max(h.count, 1)) / float64(time.Second),
		P50:  h.quantile(0.5), P90: h.quantile(0.9), P99: h.quantile(0.99), P999: h.quantile(0.999),
		Max: h.longest.Seconds(),
	}
}
