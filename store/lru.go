package store

import "unsafe"

// lru keeps each pool's packets in exact order of use.
type lru struct{ recency }

func (*lru) overhead() int { return int(unsafe.Sizeof(neighbours{})) }

func (*lru) spent(int) int64 { return 0 }

func (*lru) offer(*candidate) bool { return true }

func (l *lru) victim(pool int, _ *candidate) ref { return l.oldest(pool) }

func (l *lru) add(r ref, c *candidate) {
	l.pushRecent(r, l.rows.At(l.rows.Push(neighbours{})), c.pool)
}

func (l *lru) touch(hits []Hit) {
	for i := range hits {
		l.moveRecent(hits[i].ref, hits[i].pool)
	}
}

func (l *lru) remove(r ref, _ int) {
	l.unlink(l.rows.At(r))
	if last := l.rows.Len(); last != r {
		l.renumber(last, r)
	}
	l.rows.Pop()
}

func (l *lru) regroup(pools int, poolOf func(ref) int) {
	old := l.anchors
	l.clearLists(pools)
	for _, list := range old {
		l.drain(list, func(r ref) { l.pushRecent(r, l.rows.At(r), poolOf(r)) })
	}
}
