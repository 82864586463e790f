package chunking

import (
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

const (
	legacyVersion tlv.Type = 35
	versionMarker byte     = 0xfd
)

// Convention is a revision of the NDN naming conventions, which say how
// versions and segment numbers are written.
type Convention int

// The revisions.
const (
	// Markers are generic components that start with 0xFD and 0x00.
	Markers Convention = 1
	// LegacyTypes are components of types 35 and 33.
	LegacyTypes Convention = 2
	// Current is components of types 54 and 50.
	Current Convention = 3
)

func (c Convention) withVersion(name ndn.Name, version uint64) ndn.Name {
	return c.withNumber(name, version, ndn.Version, legacyVersion, versionMarker)
}

func (c Convention) withSegment(name ndn.Name, segment uint64) ndn.Name {
	return c.withNumber(name, segment, ndn.Segment, legacySegment, segmentMarker)
}

func (c Convention) withNumber(name ndn.Name, n uint64, current, legacy tlv.Type, marker byte) ndn.Name {
	switch c {
	case Markers:
		_, number, _ := tlv.Next(tlv.AppendNumber(nil, ndn.Generic, n))
		return name.Append(ndn.Generic, append([]byte{marker}, number...))
	case LegacyTypes:
		return name.AppendNumber(legacy, n)
	}
	return name.AppendNumber(current, n)
}

// conventionOf tells the convention of a version or segment component.
func conventionOf(c ndn.Component) Convention {
	switch c.Type {
	case ndn.Generic:
		return Markers
	case legacyVersion, legacySegment:
		return LegacyTypes
	}
	return Current
}

// VersionNumber reads a version component of any of the three conventions.
func VersionNumber(c ndn.Component) (uint64, bool) {
	switch {
	case c.Type == ndn.Version || c.Type == legacyVersion:
		return c.Number()
	case c.Type == ndn.Generic && len(c.Value) > 1 && c.Value[0] == versionMarker:
		return tlv.Number(c.Value[1:])
	}
	return 0, false
}

func isVersion(c ndn.Component) bool {
	_, ok := VersionNumber(c)
	return ok
}

// cutSegment takes the segment number off the end of a name, if it has one.
func cutSegment(name ndn.Name) (object ndn.Name, segment uint64, ok bool) {
	object, last := name.Last()
	segment, ok = SegmentNumber(last)
	if !ok {
		return name, 0, false
	}
	return object, segment, true
}

// cutVersion takes the version off the end of a name, if it has one.
func cutVersion(name ndn.Name) (unversioned ndn.Name, ok bool) {
	if parent, last := name.Last(); isVersion(last) {
		return parent, true
	}
	return name, false
}
