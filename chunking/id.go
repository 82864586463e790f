package chunking

import (
	"math"

	"github.com/cespare/xxhash/v2"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

// legacySegment is the segment component's type in revision 2 of the naming
// conventions. Revision 1 used a generic component that starts with a marker.
const (
	legacySegment tlv.Type = 33
	segmentMarker byte     = 0x00
)

// ID places a chunk in its object. The hashes are the same on every machine
// and in every release: peers and flash stores depend on that. They are not
// collision-proof, so whatever finds Data by them must compare names too.
type ID struct {
	// Key is a hash of the whole name, and Object of the name without its
	// segment number. They are equal if the name has no segment number.
	Key, Object uint64
	Segment     uint32
}

// Segmented reports whether the name ended in a segment number.
func (id ID) Segmented() bool { return id.Key != id.Object }

// Identify finds the object that the Data of this name belongs to. Data with
// no segment number is an object of one chunk.
func Identify(name ndn.Name) ID {
	object, last := name.Last()
	segment, ok := SegmentNumber(last)
	if !ok || segment > math.MaxUint32 {
		key := xxhash.Sum64(name)
		return ID{Key: key, Object: key}
	}
	// The type is part of the object's identity, so that one prefix used under
	// two conventions is two objects.
	return Chunk(xxhash.Sum64(name[:len(object)+1]), uint32(segment))
}

// Chunk is the ID of one segment of an object.
func Chunk(object uint64, segment uint32) ID {
	// SplitMix64 from the object's hash, so a name is hashed only once.
	key := object + (uint64(segment)+1)*0x9e3779b97f4a7c15
	key = (key ^ key>>30) * 0xbf58476d1ce4e5b9
	key = (key ^ key>>27) * 0x94d049bb133111eb
	return ID{Key: key ^ key>>31, Object: object, Segment: segment}
}

// SegmentNumber reads a segment component of any of the three conventions.
func SegmentNumber(c ndn.Component) (uint64, bool) {
	switch {
	case c.Type == ndn.Segment || c.Type == legacySegment:
		return c.Number()
	case c.Type == ndn.Generic && len(c.Value) > 1 && c.Value[0] == segmentMarker:
		return tlv.Number(c.Value[1:])
	}
	return 0, false
}
