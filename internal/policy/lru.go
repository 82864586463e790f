package policy

import (
	"slices"

	"github.com/chestore/chestore/internal/prefetch"
)

// lru keeps items in exact order of use.
type lru struct{ recency }

func newLRU(rows *Rows) Policy { return &lru{newRecency(rows, 1)} }

func (*lru) Spent() int64 { return 0 }

func (*lru) Offer(*Item) bool { return true }

func (l *lru) Victim(*Item) Ref { return l.oldest(0) }

func (l *lru) Add(r Ref, _ *Item) { l.pushRecent(r, l.links.At(r), 0) }

func (l *lru) Remove(r Ref) { l.unlink(l.links.At(r)) }

func (l *lru) Renumber(from, to Ref) { l.renumber(from, to) }

// warmWidth is how many hits have their rows fetched together.
const warmWidth = 16

func (l *lru) Touch(hits []Hit) {
	for part := range slices.Chunk(hits, warmWidth) {
		if len(part) > 1 {
			l.warm(part)
		}
		for i := range part {
			l.moveRecent(part[i].Ref, 0)
		}
	}
}

// warm asks at once for the rows that moving some hits will write. Many were
// last written by another core, and would otherwise come over one by one.
func (l *lru) warm(hits []Hit) {
	var own [warmWidth]*neighbours
	var beside [2 * warmWidth]*neighbours
	for i := range hits {
		own[i] = l.links.At(hits[i].Ref)
	}
	prefetch.ForWriting(own[:len(hits)])
	for i, n := range own[:len(hits)] {
		beside[2*i], beside[2*i+1] = l.at(n.newer), l.at(n.older)
	}
	prefetch.ForWriting(beside[:2*len(hits)])
}
