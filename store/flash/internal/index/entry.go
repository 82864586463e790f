package index

import (
	"math/bits"

	"github.com/chestore/chestore/store/flash/internal/format"
)

const (
	// MaxRegions is how many regions can be told apart.
	MaxRegions = 1 << 22
	// MaxHits is where [Entry.Hits] stops.
	MaxHits = 3
	// MaxIdle is where [Entry.Idle] stops.
	MaxIdle = 7

	hitsShift, idleShift, tagShift = 16, 18, 21
	offsetShift, regionShift       = 14, 42
	// bias keeps a place's offset positive when a run starts inside its span.
	bias = format.Span * format.MaxRecord
)

// Mask is a set of the segments of one span.
type Mask uint16

// MaskOf is the set of count segments from first.
func MaskOf(first uint32, count int) Mask { return Mask((1<<count - 1) << (first % format.Span)) }

// Len is the number of segments in the set.
func (m Mask) Len() int { return bits.OnesCount16(uint16(m)) }

// First is the lowest segment of the set, counted from the start of the span.
func (m Mask) First() uint32 { return uint32(bits.TrailingZeros16(uint16(m))) }

// Last is the highest segment of the set, counted likewise.
func (m Mask) Last() uint32 { return uint32(bits.Len16(uint16(m)) - 1) }

// Place says where the segments of a span are, or would be: a region (22
// bits), the offset of the span's first segment (28) and a stride (14).
type Place uint64

// placeOf is the place of an extent in a region.
func placeOf(region uint32, e format.Extent) Place {
	start := e.Offset - int(e.First%format.Span)*e.Stride
	return Place(region)<<regionShift | Place(start+bias)<<offsetShift | Place(e.Stride)
}

// Region is the number of the region.
func (p Place) Region() uint32 { return uint32(p >> regionShift) }

// Stride is the length of each record.
func (p Place) Stride() int { return int(p & (1<<offsetShift - 1)) }

// Offset is where in the region a segment's record starts.
func (p Place) Offset(segment uint32) int {
	return int(p&(1<<regionShift-1)>>offsetShift) - bias + int(segment%format.Span)*p.Stride()
}

// Entry is the chunks of one span that are held at one place.
type Entry struct {
	// word is a tag (43 bits), idle laps (3), hits (2) and a mask (16). It is
	// 0 in an empty slot.
	word  uint64
	Place Place
}

// Mask is the segments that are held.
func (e Entry) Mask() Mask { return Mask(e.word) }

// Hits is how often the chunks were read since they were written.
func (e Entry) Hits() int { return int(e.word >> hitsShift & MaxHits) }

// Counts reports whether a read of a segment adds to Hits. One pass over the
// chunks counts once.
func (e Entry) Counts(segment uint32) bool {
	return e.Hits() == 0 || e.Hits() < MaxHits && e.Mask().First() == segment%format.Span
}

// Idle is how many times in a row the chunks were rewritten without a hit.
func (e Entry) Idle() int { return int(e.word >> idleShift & MaxIdle) }

func (e Entry) tag() uint64 { return e.word >> tagShift }

func (e Entry) empty() bool { return e.word == 0 }
