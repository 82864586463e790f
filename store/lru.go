package store

import (
	"math"
	"unsafe"

	"github.com/chestore/chestore/store/internal/dense"
)

// neighbours is a packet's place in a circular recency list.
type neighbours struct{ newer, older ref }

// anchor is the pseudo-row at which a pool's list closes: its older neighbour
// is the most recent packet, and its newer one the least recent.
func anchor(pool int) ref { return math.MaxUint32 - ref(pool) }

// lru keeps each pool in exact order of use. It links rows by number, where
// simplelru would cost the collector several pointers for every packet.
type lru struct {
	rows    dense.Array[neighbours]
	anchors []neighbours
}

func (*lru) overhead() int { return int(unsafe.Sizeof(neighbours{})) }

func (l *lru) at(r ref) *neighbours {
	if r > math.MaxInt32 {
		return &l.anchors[math.MaxUint32-r]
	}
	return l.rows.At(r)
}

func (l *lru) unlink(n *neighbours) { l.at(n.newer).older, l.at(n.older).newer = n.older, n.newer }

func (l *lru) pushRecent(r ref, n *neighbours, pool int) {
	a := &l.anchors[pool]
	*n = neighbours{newer: anchor(pool), older: a.older}
	l.at(a.older).newer, a.older = r, r
}

func (l *lru) add(r ref, pool int) { l.pushRecent(r, l.rows.At(l.rows.Push(neighbours{})), pool) }

func (l *lru) touch(hits []Hit) {
	for i := range hits {
		h := &hits[i]
		n := l.rows.At(h.ref)
		l.unlink(n)
		l.pushRecent(h.ref, n, h.pool)
	}
}

func (l *lru) victim(pool int) ref { return l.anchors[pool].newer }

func (l *lru) remove(r ref) {
	n := l.rows.At(r)
	l.unlink(n)
	if last := l.rows.Len(); last != r {
		*n = *l.rows.At(last)
		l.at(n.newer).older, l.at(n.older).newer = r, r
	}
	l.rows.Pop()
}

func (l *lru) regroup(pools int, poolOf func(ref) int) {
	old := l.anchors
	l.anchors = make([]neighbours, pools)
	for pool := range l.anchors {
		l.anchors[pool] = neighbours{anchor(pool), anchor(pool)}
	}
	for pool, a := range old {
		for r := a.newer; r != anchor(pool); {
			n := l.rows.At(r)
			next := n.newer
			l.pushRecent(r, n, poolOf(r))
			r = next
		}
	}
}
