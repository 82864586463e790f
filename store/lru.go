package store

import (
	"slices"
	"unsafe"

	"github.com/chestore/chestore/store/internal/prefetch"
)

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
	for part := range slices.Chunk(hits, searchWidth) {
		l.warm(part)
		for i := range part {
			l.moveRecent(part[i].ref, part[i].pool)
		}
	}
}

// warm asks at once for the rows that moving some hits will write. Many were
// last written by another core, and would otherwise come over one by one.
func (l *lru) warm(hits []Hit) {
	var own [searchWidth]*neighbours
	var beside [2 * searchWidth]*neighbours
	for i := range hits {
		own[i] = l.rows.At(hits[i].ref)
	}
	prefetch.ForWriting(own[:len(hits)])
	for i, n := range own[:len(hits)] {
		beside[2*i], beside[2*i+1] = l.at(n.newer), l.at(n.older)
	}
	prefetch.ForWriting(beside[:2*len(hits)])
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
