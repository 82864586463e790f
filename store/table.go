package store

import (
	"hash/maphash"
	"math"
	"unsafe"

	"github.com/chestore/chestore/internal/dense"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
	"github.com/chestore/chestore/store/internal/slab"
)

// ref is a packet's row in the table. Rows are numbered from 1 without gaps:
// removing one moves the last into its place, so index memory shrinks with the
// number of packets.
type ref = uint32

// instant is nanoseconds since the store's epoch.
type instant int64

const neverFresh instant = math.MinInt64

// entry is what the table knows of a packet. Two fit a cache line.
type entry struct {
	freshUntil instant
	hash       uint32
	chain      ref    // the next packet in its bucket
	branch     uint32 // its parent in the prefix tree
	slot       uint32
	size       uint16
	nameLen    uint16
	nameAt     uint8
	class      uint8
	holder     uint8 // its pool's ID
	placing    placing
}

// tableOverhead is what the table spends on a packet beyond its slot.
const tableOverhead = int(unsafe.Sizeof(entry{})+unsafe.Sizeof(branch{})) + bucketsPerPacket*4

// table holds packets, and finds them by name and by prefix. It has no budget.
type table struct {
	// seed keys the hash, so that nobody outside can choose names that collide.
	seed     maphash.Seed
	arena    *slab.Arena
	loans    *loans
	entries  dense.Array[entry]
	buckets  dense.Array[ref]
	branches dense.Array[branch]
	root     node
	latest   ref // the packet that was added to the tree last, or 0
	treeUse
}

func (t *table) init() {
	t.seed, t.loans = maphash.MakeSeed(), new(loans)
	t.arena = slab.New(t.loans.has)
	t.hasTree.Store(true)
}

// packet is a row with its bytes. The zero packet is none.
type packet struct {
	*entry
	ref  ref
	wire []byte
}

func (t *table) packet(r ref) packet {
	if r == 0 {
		return packet{}
	}
	e := t.entries.At(r)
	return packet{e, r, t.wire(e)}
}

func (t *table) wire(e *entry) []byte { return t.arena.Bytes(e.slot, int(e.size)) }

func (e *entry) nameIn(wire []byte) ndn.Name { return wire[e.nameAt:][:e.nameLen:e.nameLen] }

func (t *table) name(r ref) ndn.Name {
	e := t.entries.At(r)
	return e.nameIn(t.wire(e))
}

// add stores a well-formed Data, whose name the table does not have, in a vacant row or a new last one.
func (t *table) add(r ref, wire []byte, hash uint32, freshUntil instant) {
	if r > t.entries.Len() {
		t.entries.Push(entry{})
	}
	e := t.entries.At(r)
	e.freshUntil, e.hash, e.slot = freshUntil, hash, t.arena.Add(wire, r)
	e.measure(wire)
	t.hashInsert(r)
	if t.hasTree.Load() {
		t.treeInsert(r, e.nameIn(wire))
	} else if r > maxWithoutTree {
		t.needTree()
	}
}

// vacate drops packet r. Its row must be filled or closed before the table is searched again.
func (t *table) vacate(r ref) {
	e := t.entries.At(r)
	*t.linkTo(r) = e.chain
	if t.hasTree.Load() {
		t.treeRemove(r)
	}
	if moved, slot := t.arena.Free(e.slot, int(e.size)); moved != 0 {
		t.entries.At(moved).slot = slot
	}
	if t.latest == r {
		t.latest = 0
	}
}

// closeRow ends a vacant row. The packet that was last, if r was not, becomes r.
func (t *table) closeRow(r ref) {
	if last := t.entries.Len(); last != r {
		e := t.entries.At(r)
		*t.linkTo(last) = r
		*e = *t.entries.At(last)
		if t.hasTree.Load() {
			*t.place(e.branch, leaf(last)) = leaf(r)
		}
		t.arena.SetOwner(e.slot, int(e.size), r)
		if t.latest == last {
			t.latest = r
		}
	}
	t.entries.Pop()
	t.shrinkBuckets()
}

// measure notes a packet's size, and where its name is.
func (e *entry) measure(wire []byte) {
	_, _, outer := tlv.Header(wire)
	_, nameLen, inner := tlv.Header(wire[outer:])
	e.size, e.nameAt, e.nameLen = uint16(len(wire)), uint8(outer+inner), uint16(nameLen)
}

// rewrite gives an entry another packet of the same name and cost.
func (t *table) rewrite(e *entry, wire []byte) {
	t.arena.Rewrite(e.slot, wire)
	e.measure(wire)
}
