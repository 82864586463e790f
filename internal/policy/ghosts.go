package policy

import (
	"unsafe"

	"github.com/chestore/chestore/internal/dense"
)

const (
	itemsPerGhostSet = 3
	ghostOverhead    = int(unsafe.Sizeof(ghostSet{}))/itemsPerGhostSet + 1
)

// ghost is an evicted item's key, and the count of evictions when it went.
type ghost struct{ key, stamp uint32 }

// ghostSet is a cache line, the latest ghost first.
type ghostSet [8]ghost

// ghosts remembers the keys of about as many evicted items as a pool holds. Like
// the sketch, it grows and shrinks with its pool.
type ghosts struct {
	sets  dense.Array[ghostSet]
	clock uint32
}

func (g *ghosts) fit(items int64) { followPool(&g.sets, items/itemsPerGhostSet) }

func (g *ghosts) setOf(key uint64) *ghostSet {
	if g.sets.Len() == 0 {
		g.fit(0)
	}
	return g.sets.At(dense.LinearRow(uint32(key), g.sets.Len()))
}

func (g *ghosts) add(key uint64) {
	set := g.setOf(key)
	g.clock++
	copy(set[1:], set[:])
	set[0] = ghost{uint32(key), g.clock}
}

// take forgets a key, and reports whether it was among the latest so many.
func (g *ghosts) take(key uint64, latest int64) bool {
	set := g.setOf(key)
	for i, found := range set {
		if found.key == uint32(key) && found.stamp != 0 {
			copy(set[i:], set[i+1:])
			set[len(set)-1] = ghost{}
			return int64(g.clock-found.stamp) < latest
		}
	}
	return false
}
