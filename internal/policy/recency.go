package policy

import (
	"math"

	"github.com/chestore/chestore/internal/dense"
)

// An item is anything in a recency list: a packet's Ref, a group of packets
// with groupFlag set, or a list's anchor.
type item = uint32

const (
	groupFlag item = 1 << 31
	// lastGroup is above every group, as there are fewer than packets.
	lastGroup = groupFlag + MaxItems
)

// anchor is the item at which a list closes: its older neighbour is the most
// recent item, and its newer one the least recent.
func anchor(list int) item { return math.MaxUint32 - item(list) }

// neighbours is an item's place in a circular list.
type neighbours struct{ newer, older item }

// recency is a set of lists in order of use. It links items by number, where
// simplelru would cost the collector several pointers for every packet.
type recency struct {
	*Rows
	groups  dense.Array[neighbours]
	anchors []neighbours
}

func newRecency(rows *Rows, lists int) recency {
	l := recency{Rows: rows, anchors: make([]neighbours, lists)}
	for list := range l.anchors {
		l.anchors[list] = neighbours{anchor(list), anchor(list)}
	}
	return l
}

func (l *recency) at(i item) *neighbours {
	switch {
	case i < groupFlag:
		return l.links.At(i)
	case i > lastGroup:
		return &l.anchors[math.MaxUint32-i]
	}
	return l.groups.At(i - groupFlag)
}

func (l *recency) oldest(list int) item { return l.anchors[list].newer }

// Likely is the two oldest of the first list, which is where most policies evict from.
func (l *recency) Likely() (next, after Ref) {
	next = l.oldest(0)
	if next >= groupFlag {
		return 0, 0
	}
	after = l.links.At(next).newer
	if after >= groupFlag {
		return next, 0
	}
	return next, after
}

func (l *recency) unlink(n *neighbours) { l.at(n.newer).older, l.at(n.older).newer = n.older, n.newer }

func (l *recency) pushRecent(i item, n *neighbours, list int) {
	a := &l.anchors[list]
	*n = neighbours{newer: anchor(list), older: a.older}
	l.at(a.older).newer, a.older = i, i
}

// moveRecent makes an item that is in some list the most recent of this one.
func (l *recency) moveRecent(i item, list int) {
	n := l.at(i)
	l.unlink(n)
	l.pushRecent(i, n, list)
}

// renumber gives an item that is in a list the number of one that is not.
func (l *recency) renumber(from, to item) {
	n := l.at(to)
	*n = *l.at(from)
	l.at(n.newer).older, l.at(n.older).newer = to, to
}
