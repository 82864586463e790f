package store

import (
	"bytes"
	"math/bits"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/internal/discovery"
)

// The prefix index is a crit-bit tree over the bytes of the names. It has one
// branch per packet however many components the names have, so its cost can be
// charged per packet. Each branch knows how long anything below it stays
// fresh, which lets MustBeFresh go straight to a fresh packet.

// node is a branch's number, or a packet's with leafFlag set. 0 is none.
type node uint32

const leafFlag node = 1 << 31

func leaf(r ref) node { return node(r) | leafFlag }

func (n node) isLeaf() bool { return n&leafFlag != 0 }

func (n node) ref() ref { return ref(n &^ leafFlag) }

type branch struct {
	freshUntil instant // the latest below
	children   [2]node
	parent     uint32
	position   position
}

// position is a bit of a name: 16 times the byte's offset, plus 0 for whether
// the name has that byte at all, or 1 to 8 for its bits from the highest.
type position uint32

func (p position) offset() int { return int(p >> 4) }

func symbol(name ndn.Name, offset int) uint32 {
	if offset >= len(name) {
		return 0
	}
	return 0x100 | uint32(name[offset])
}

func (p position) side(name ndn.Name) uint32 { return symbol(name, p.offset()) >> (8 - p&15) & 1 }

// firstDifference is where two different names part.
func firstDifference(a, b ndn.Name) position {
	i := 0
	for i+8 <= min(len(a), len(b)) && [8]byte(a[i:]) == [8]byte(b[i:]) {
		i += 8
	}
	for symbol(a, i) == symbol(b, i) {
		i++
	}
	return position(i<<4 + 9 - bits.Len32(symbol(a, i)^symbol(b, i)))
}

func (t *table) branch(n node) *branch { return t.branches.At(uint32(n)) }

// place is the field of the given branch, or the root, that refers to child.
func (t *table) place(parent uint32, child node) *node {
	if parent == 0 {
		return &t.root
	}
	children := &t.branches.At(parent).children
	if children[0] == child {
		return &children[0]
	}
	return &children[1]
}

func (t *table) parent(n node) *uint32 {
	if n.isLeaf() {
		return &t.entries.At(n.ref()).branch
	}
	return &t.branch(n).parent
}

func (t *table) freshUntil(n node) instant {
	if n.isLeaf() {
		return t.entries.At(n.ref()).freshUntil
	}
	return t.branch(n).freshUntil
}

// isNeighbour reports whether two names differ only in their last byte, as most
// segments of an object do from the one before.
func isNeighbour(a, b ndn.Name) bool {
	return len(a) == len(b) && len(a) > 0 && bytes.Equal(a[:len(a)-1], b[:len(b)-1])
}

// startFor is a node that the way from the root to a name goes through.
func (t *table) startFor(name ndn.Name) node {
	if t.latest == 0 || !isNeighbour(name, t.name(t.latest)) {
		return t.root
	}
	n := leaf(t.latest)
	for up := *t.parent(n); up != 0 && t.branches.At(up).position.offset() >= len(name)-1; up = *t.parent(n) {
		n = node(up)
	}
	return n
}

func (t *table) treeInsert(r ref, name ndn.Name) {
	if t.root == 0 {
		t.root, t.latest, t.entries.At(r).branch = leaf(r), r, 0
		return
	}
	below := t.startFor(name)
	t.latest = r
	for !below.isLeaf() {
		b := t.branch(below)
		below = b.children[b.position.side(name)]
	}
	fresh := t.entries.At(r).freshUntil
	added := branch{position: firstDifference(name, t.name(below.ref())), parent: *t.parent(below)}
	for added.parent != 0 && t.branches.At(added.parent).position > added.position {
		below, added.parent = node(added.parent), t.branches.At(added.parent).parent
	}
	side := added.position.side(name)
	added.children[side], added.children[1-side] = leaf(r), below
	added.freshUntil = max(fresh, t.freshUntil(below))

	id := t.branches.Push(added)
	*t.place(added.parent, below) = node(id)
	*t.parent(below), *t.parent(leaf(r)) = id, id
	for up := added.parent; up != 0 && t.branches.At(up).freshUntil < fresh; up = t.branches.At(up).parent {
		t.branches.At(up).freshUntil = fresh
	}
}

func (t *table) treeRemove(r ref) {
	id := t.entries.At(r).branch
	if id == 0 {
		t.root = 0
		return
	}
	b := t.branches.At(id)
	sibling := b.children[0] ^ b.children[1] ^ leaf(r)
	*t.place(b.parent, node(id)), *t.parent(sibling) = sibling, b.parent
	t.refresh(b.parent)

	if last := t.branches.Len(); last != id {
		*b = *t.branches.At(last)
		*t.place(b.parent, node(last)) = node(id)
		*t.parent(b.children[0]), *t.parent(b.children[1]) = id, id
	}
	t.branches.Pop()
}

// refresh recomputes freshness from a branch upwards, as far as it changes.
func (t *table) refresh(id uint32) {
	for id != 0 {
		b := t.branches.At(id)
		latest := max(t.freshUntil(b.children[0]), t.freshUntil(b.children[1]))
		if latest == b.freshUntil {
			return
		}
		b.freshUntil, id = latest, b.parent
	}
}

// under finds the packet at one end of those whose names start with some bytes,
// or returns 0. Unless freshAfter is neverFresh, it must be fresh after that.
func (t *table) under(start []byte, end discovery.End, freshAfter instant) ref {
	t.needTree()
	n := t.root
	if n == 0 {
		return 0
	}
	for !n.isLeaf() && t.branch(n).position.offset() < len(start) {
		b := t.branch(n)
		n = b.children[b.position.side(start)]
	}
	suits := func(n node) bool { return freshAfter == neverFresh || t.freshUntil(n) > freshAfter }
	if !suits(n) {
		return 0
	}
	for !n.isLeaf() {
		children := t.branch(n).children
		n = children[end]
		if !suits(n) {
			n = children[1-end]
		}
	}
	// All the names below the last branch taken by start begin alike, so one tells.
	if !t.name(n.ref()).HasPrefix(start) {
		return 0
	}
	return n.ref()
}

// discover finds the packet that answers for a prefix. If none is fresh enough,
// it is any one under the prefix.
func (t *table) discover(prefix ndn.Name, freshAfter instant) ref {
	var latest ref // of the searches, the last of which is for the answer
	found := discovery.Find(prefix, func(start []byte, end discovery.End) ndn.Name {
		latest = t.under(start, end, freshAfter)
		if latest == 0 {
			return nil
		}
		return t.name(latest)
	})
	if found == nil && freshAfter != neverFresh {
		return t.under(prefix, discovery.First, neverFresh)
	}
	return latest
}
