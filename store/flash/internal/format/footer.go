package format

import (
	"encoding/binary"
	"math"
)

const (
	// Span is how many consecutive segments, from a multiple of Span, can share an extent.
	Span = 16
	// ShortEntry is what an object of one chunk takes in a footer.
	ShortEntry = 8 + 2
	// MaxEntry is the most that an extent takes in a footer.
	MaxEntry = ShortEntry + 1 + 2*binary.MaxVarintLen32
	// MaxFooter is the length of the longest footer.
	MaxFooter = 1 << 20

	trailer   = 4 + 4
	longEntry = 1 << 15
)

// Extent is a run of records of one length that hold consecutive segments of
// one object, all in one span.
type Extent struct {
	Object uint64
	First  uint32
	Count  int
	// Offset is where in the region the run starts, and Stride each record's length.
	Offset, Stride int
}

// End is where in the region the run ends.
func (e Extent) End() int { return e.Offset + e.Count*e.Stride }

// Footer lists a region's extents as its records are written. The zero Footer is empty.
type Footer struct {
	entries []byte
	listed  int    // where the last extent in entries ends
	open    Extent // may still grow, so it is not in entries yet
}

// Add lists records that lie after all those listed so far.
func (f *Footer) Add(e Extent) {
	o := &f.open
	if o.Count > 0 && e.Object == o.Object && e.Stride == o.Stride && e.Offset == o.End() &&
		e.First == o.First+uint32(o.Count) && e.First%Span != 0 {
		o.Count += e.Count
		return
	}
	f.closeExtent()
	f.open = e
}

func (f *Footer) closeExtent() {
	e := f.open
	if e.Count == 0 {
		return
	}
	f.entries = le.AppendUint64(f.entries, e.Object)
	if gap := e.Offset - f.listed; e.First == 0 && e.Count == 1 && gap == 0 {
		f.entries = le.AppendUint16(f.entries, uint16(e.Stride))
	} else {
		f.entries = append(le.AppendUint16(f.entries, uint16(e.Stride)|longEntry), byte(e.Count))
		f.entries = binary.AppendUvarint(binary.AppendUvarint(f.entries, uint64(e.First)), uint64(gap))
	}
	f.listed, f.open = e.End(), Extent{}
}

// End is where the last listed record ends.
func (f *Footer) End() int { return max(f.listed, f.open.End()) }

// Len is at least the length of the footer if it were sealed now.
func (f *Footer) Len() int { return len(f.entries) + MaxEntry + trailer }

// Extents returns what has been listed.
func (f *Footer) Extents() Extents {
	f.closeExtent()
	return Extents{entries: f.entries}
}

// Seal returns the footer, which belongs at the very end of the region's file.
func (f *Footer) Seal(seed Seed) []byte {
	f.closeExtent()
	b := le.AppendUint32(f.entries, uint32(len(f.entries)+trailer))
	return le.AppendUint32(b, checksum(^uint32(seed), b))
}

// FooterLen reads from the end of a region how long its footer claims to be.
// It is 0 if there is none.
func FooterLen(end []byte) int {
	if len(end) < trailer {
		return 0
	}
	if n := le.Uint32(end[len(end)-trailer:]); n >= trailer && n <= MaxFooter {
		return int(n)
	}
	return 0
}

// ParseFooter reads the footer at the end of b. The result points into b.
func ParseFooter(b []byte, seed Seed) (Extents, bool) {
	n := FooterLen(b)
	if n == 0 || n > len(b) {
		return Extents{}, false
	}
	b = b[len(b)-n:]
	if le.Uint32(b[n-4:]) != checksum(^uint32(seed), b[:n-4]) {
		return Extents{}, false
	}
	return Extents{entries: b[:n-trailer]}, true
}

// Extents is a position in a list of extents. A copy moves on its own.
type Extents struct {
	entries []byte
	end     int
}

// Next returns the next extent. It fails at the end, and at an impossible entry.
func (x *Extents) Next() (Extent, bool) {
	b := x.entries
	if len(b) < ShortEntry {
		return Extent{}, false
	}
	word := le.Uint16(b[8:])
	e := Extent{Object: le.Uint64(b), Count: 1, Offset: x.end, Stride: int(word &^ longEntry)}
	b = b[ShortEntry:]
	if word&longEntry != 0 {
		b = e.parseLong(b)
		if b == nil {
			return Extent{}, false
		}
	}
	if e.Count == 0 || int(e.First%Span)+e.Count > Span ||
		e.Stride <= RecordHeader || e.Stride > MaxRecord || e.End() > MaxRegion {
		return Extent{}, false
	}
	x.entries, x.end = b, e.End()
	return e, true
}

// parseLong reads the rest of a long entry and returns what follows, or nil.
func (e *Extent) parseLong(b []byte) []byte {
	if len(b) == 0 {
		return nil
	}
	first, n := binary.Uvarint(b[1:])
	if n <= 0 || first > math.MaxUint32 {
		return nil
	}
	gap, m := binary.Uvarint(b[1+n:])
	if m <= 0 || gap > MaxRegion {
		return nil
	}
	e.Count, e.First, e.Offset = int(b[0]), uint32(first), e.Offset+int(gap)
	return b[1+n+m:]
}
