package objects

import (
	"math"
	"math/bits"

	"github.com/chestore/chestore/analysis"
)

// paceReach is how far ahead of the timed reader a request may be and still be
// taken for that reader's next: a little, to allow for reordering.
const paceReach = 4

// levelOf numbers the stretches of an object: 1 for segments 0 to 7, 2 for 8
// to 15, 3 for 16 to 31 and so on. Data that is not segmented has level 0.
func levelOf(r *analysis.Request) uint8 {
	if r.Key == r.Object {
		return 0
	}
	return uint8(1 + bits.Len32(r.Segment>>3))
}

// A stretch is what is known of the chunks of one object at one level.
//
// Its readers are counted at the lowest segment seen, and its size is the
// requests per reader. Neither needs the segments to be consecutive or to come
// in order, so a node's share of an object is measured like a whole one.
type stretch struct {
	object uint64
	// readers and requests are counted in this period and the one before.
	readers, requests [2]uint32
	size, charge      float32 // the means for a chunk
	weight            float32 // how many stretches this one stands for
	class, level      uint8

	low, high uint32 // the extreme segments seen
	firsts    uint32 // how often high was passed: at least so many chunks exist
	// limit is the last segment that fits in the pool behind those before it.
	limit uint32
	miss  float32 // the forecast for the latest reader

	// The latest reader is timed: it asked for segment cursor at time since.
	cursor, since   uint32
	elapsed, passed float32 // timed so far: requests gone by, and segments
	readTime        float32 // of the whole object, as last fitted
}

func newStretch(r *analysis.Request, level uint8) stretch {
	return stretch{
		object: r.Object, class: r.Class, level: level,
		low: r.Segment, high: r.Segment, cursor: r.Segment, firsts: 1, limit: math.MaxUint32,
	}
}

// observe counts a request and returns the probability that it misses.
func (s *stretch) observe(r *analysis.Request, p *pool) float32 {
	s.requests[0]++
	if size, charge := float32(r.Size), float32(r.Charge); size != s.size || charge != s.charge {
		share := 1 / float32(s.requests[0]+s.requests[1])
		s.size += (size - s.size) * share
		s.charge += (charge - s.charge) * share
	}
	var miss float32
	if s.level == 0 {
		miss = p.missSingle(s.requests[0] + s.requests[1] - 1)
	} else {
		miss = s.advance(r.Segment, p)
	}
	if r.Charge == 0 {
		return 1
	}
	return miss
}

// advance follows the readers of a segmented object.
func (s *stretch) advance(segment uint32, p *pool) float32 {
	now := uint32(p.now)
	switch {
	case segment < s.low:
		s.low = segment // overtaken on the way, or the others began further on
		return 1
	case segment == s.low:
		s.miss = p.miss(s.readers[0]+s.readers[1], s.readTime)
		s.readers[0]++
		s.cursor, s.since = segment, now
	case segment > s.cursor && segment-s.cursor <= paceReach:
		s.elapsed += float32(now - s.since)
		s.passed += float32(segment - s.cursor)
		s.cursor, s.since = segment, now
	}
	if segment > s.high {
		s.high = segment
		s.firsts++
		return 1
	}
	if segment > s.limit {
		return 1
	}
	return s.miss
}

// width is the number of segments from the lowest seen to the highest.
func (s *stretch) width() float64 { return float64(s.high-s.low) + 1 }

// count returns the readers in the span, and the chunks that each asked for.
// Readers who skip the lowest segment still show in the requests.
func (s *stretch) count() (readers uint32, chunks float64) {
	requests := s.requests[0] + s.requests[1]
	if s.level == 0 {
		return requests, 1
	}
	readers = max(1, s.readers[0]+s.readers[1], uint32(float64(requests)/s.width()))
	return readers, min(float64(requests)/float64(readers), s.width())
}

// age starts a new period, and reports whether anything is left to remember.
func (s *stretch) age() bool {
	s.readers = [2]uint32{0, s.readers[0]}
	s.requests = [2]uint32{0, s.requests[0]}
	s.elapsed /= 2
	s.passed /= 2
	return s.requests[1] > 0
}
