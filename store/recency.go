package store

import (
	"math"

	"github.com/chestore/chestore/store/internal/dense"
)

// An item is anything in a recency list: a packet's ref, a group of packets
// with groupFlag set, or a list's anchor.
type item = uint32

const (
	groupFlag item = 1 << 31
	// lastGroup is above every group, as there are fewer than packets.
	lastGroup = groupFlag + maxPackets
)

// anchor is the item at which a list closes: its older neighbour is the most
// recent item, and its newer one the least recent.
func anchor(list int) item { return math.MaxUint32 - item(list) }

// neighbours is an item's place in a circular list.
type neighbours struct{ newer, older item }

// recency is a set of lists in order of use. It links items by number, where
// simplelru would cost the collector several pointers for every packet.
type recency struct {
	rows, groups dense.Array[neighbours]
	anchors      []neighbours
}

// clearLists starts again with so many empty lists.
func (l *recency) clearLists(lists int) {
	l.anchors = make([]neighbours, lists)
	for list := range l.anchors {
		l.anchors[list] = neighbours{anchor(list), anchor(list)}
	}
}

func (l *recency) at(i item) *neighbours {
	switch {
	case i < groupFlag:
		return l.rows.At(i)
	case i > lastGroup:
		return &l.anchors[math.MaxUint32-i]
	}
	return l.groups.At(i - groupFlag)
}

func (l *recency) oldest(list int) item { return l.anchors[list].newer }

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

// drain visits a list from its oldest item on. visit may relink the item, so
// the list is no use afterwards.
func (l *recency) drain(from neighbours, visit func(item)) {
	for i := from.newer; i <= lastGroup; {
		next := l.at(i).newer
		visit(i)
		i = next
	}
}
