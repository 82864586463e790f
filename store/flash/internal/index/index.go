package index

import (
	"hash/maphash"
	"math/bits"
	"unsafe"

	"github.com/chestore/chestore/store/flash/internal/format"
)

// EntryCost is the RAM that an entry takes on average, free slots included.
const EntryCost = 22

// Index maps chunks to places. It holds each chunk at most once.
type Index struct {
	seed    maphash.Seed
	tables  []table
	tally   func(Place, int)
	entries int64
	slots   int64
}

// New returns an index for a store of about this many bytes. It calls tally
// with the number of chunks that come to a place, or leave it if negative.
func New(storeBytes int64, tally func(Place, int)) *Index {
	// A table for each 32 MiB holds some 30,000 entries at most, and grows in a fraction of a millisecond.
	const most = 1 << tagShift
	tables := min(max(1<<bits.Len64(uint64(storeBytes>>25)), 64), most)
	return &Index{seed: maphash.MakeSeed(), tables: make([]table, tables), tally: tally}
}

// Len is the number of entries.
func (x *Index) Len() int64 { return x.entries }

// Bytes is the RAM that the index takes.
func (x *Index) Bytes() int64 {
	return x.slots*int64(unsafe.Sizeof(Entry{})) + int64(len(x.tables))*int64(unsafe.Sizeof(table{}))
}

func (x *Index) locate(object uint64, segment uint32) (t *table, tag uint64) {
	h := maphash.Comparable(x.seed, [2]uint64{object, uint64(segment / format.Span)})
	return &x.tables[h&uint64(len(x.tables)-1)], h >> tagShift
}

// find returns the slot that holds a chunk, or -1.
func (x *Index) find(object uint64, segment uint32) (*table, int) {
	t, tag := x.locate(object, segment)
	for i, end := t.run(tag); i < end; i++ {
		if t.slots[i].Mask()&MaskOf(segment, 1) != 0 {
			return t, i
		}
	}
	return t, -1
}

// findAt returns the slot of a span's entry for a place, or -1.
func (x *Index) findAt(object uint64, segment uint32, place Place) (*table, int) {
	t, tag := x.locate(object, segment)
	for i, end := t.run(tag); i < end; i++ {
		if t.slots[i].Place == place {
			return t, i
		}
	}
	return t, -1
}

// Find returns the entry that holds a chunk.
func (x *Index) Find(object uint64, segment uint32) (Entry, bool) {
	t, i := x.find(object, segment)
	if i < 0 {
		return Entry{}, false
	}
	return t.slots[i], true
}

// Hit counts a read of a chunk, if its entry [Entry.Counts] it.
func (x *Index) Hit(object uint64, segment uint32) {
	if t, i := x.find(object, segment); i >= 0 && t.slots[i].Counts(segment) {
		t.slots[i].word += 1 << hitsShift
	}
}

// Held returns the part of an extent that the index points to, which may be empty.
func (x *Index) Held(region uint32, e format.Extent) Entry {
	t, i := x.findAt(e.Object, e.First, placeOf(region, e))
	if i < 0 {
		return Entry{}
	}
	held := t.slots[i]
	held.word &^= uint64(^MaskOf(e.First, e.Count))
	return held
}

// Add points to an extent, for those of its chunks that are not held elsewhere.
// It returns those.
func (x *Index) Add(region uint32, e format.Extent, idle int) (added Mask) {
	place, mask, same := placeOf(region, e), MaskOf(e.First, e.Count), -1
	t, tag := x.locate(e.Object, e.First)
	for i, end := t.run(tag); i < end; i++ {
		mask &^= t.slots[i].Mask()
		if t.slots[i].Place == place {
			same = i
		}
	}
	switch {
	case mask == 0:
		return 0
	case same >= 0:
		t.slots[same].word |= uint64(mask)
	default:
		before := cap(t.slots)
		t.insert(Entry{word: tag<<tagShift | uint64(min(idle, MaxIdle))<<idleShift | uint64(mask), Place: place})
		x.slots += int64(cap(t.slots) - before)
		x.entries++
	}
	x.tally(place, mask.Len())
	return mask
}

// Remove forgets a chunk, and tells where it was, if anywhere.
func (x *Index) Remove(object uint64, segment uint32) (was Place, held bool) {
	t, i := x.find(object, segment)
	if i < 0 {
		return 0, false
	}
	was = t.slots[i].Place
	x.clear(t, i, MaskOf(segment, 1))
	x.trim(t)
	return was, true
}

// RemoveExtent forgets the chunks of an extent, but not copies of them elsewhere.
func (x *Index) RemoveExtent(region uint32, e format.Extent) {
	if t, i := x.findAt(e.Object, e.First, placeOf(region, e)); i >= 0 {
		x.clear(t, i, MaskOf(e.First, e.Count))
		x.trim(t)
	}
}

// Purge forgets a region's chunks in one of the index's parts, numbered from
// 0, and reports whether more parts follow. It is for a region whose list of
// extents is lost.
func (x *Index) Purge(region uint32, part int) (more bool) {
	t := &x.tables[part]
	for i := len(t.slots) - 1; i >= 0; i-- {
		if e := t.slots[i]; !e.empty() && e.Place.Region() == region {
			x.clear(t, i, e.Mask())
		}
	}
	x.trim(t)
	return part+1 < len(x.tables)
}

func (x *Index) clear(t *table, i int, mask Mask) {
	e := &t.slots[i]
	x.tally(e.Place, -(e.Mask() & mask).Len())
	e.word &^= uint64(mask)
	if e.Mask() == 0 {
		t.delete(i)
		x.entries--
	}
}

func (x *Index) trim(t *table) {
	before := cap(t.slots)
	t.trim()
	x.slots += int64(cap(t.slots) - before)
}
