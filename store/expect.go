package store

import (
	"github.com/chestore/chestore/internal/prefetch"
	"github.com/chestore/chestore/ndn"
)

// expectInsertions asks for the memory that inserting some names will read.
func (t *table) expectInsertions(names []ndn.Name, hashes []uint32) {
	if len(names) == 1 || t.entries.Len() == 0 {
		return
	}
	t.warmChains(hashes)
	if t.hasTree.Load() {
		t.warmTree(names)
	}
}

// warmTree walks to some names as their insertions will. A walk waits for memory at most
// levels, so all go a level at a time, and their waits overlap.
func (t *table) warmTree(names []ndn.Name) {
	var reached [searchWidth]node
	for i := range names {
		reached[i] = t.root
		if i > 0 && isNeighbour(names[i], names[i-1]) {
			reached[i] = leaf(1) // its way is that of the one before
		}
	}
	for walking := true; walking; {
		walking = false
		for i, n := range reached[:len(names)] {
			if !n.isLeaf() {
				b := t.branch(n)
				reached[i], walking = b.children[b.position.side(names[i])], true
			}
		}
	}
	for _, n := range reached[:len(names)] {
		prefetch.Bytes(t.name(n.ref()))
	}
}

// warmChains asks for the buckets of some hashes, and then for their first two rows.
func (t *table) warmChains(hashes []uint32) {
	var buckets [searchWidth]*ref
	var rows [searchWidth]*entry
	for i, hash := range hashes {
		buckets[i] = t.bucket(hash)
	}
	prefetch.ForWriting(buckets[:len(hashes)])
	for i := range hashes {
		rows[i] = t.entries.At(*buckets[i])
	}
	prefetch.ForWriting(rows[:len(hashes)])
	for i := range hashes {
		rows[i] = t.entries.At(rows[i].chain)
	}
	prefetch.ForWriting(rows[:len(hashes)])
}

// expectEvictions asks for what two evictions will need, a step for each: the row of
// the later one, and the bucket and bytes of the earlier one, whose row has come by now.
func (t *table) expectEvictions(next, after ref) {
	prefetch.ForWriting([]*entry{t.entries.At(after)})
	if e := t.entries.At(next); next != 0 {
		prefetch.ForWriting([]*ref{t.bucket(e.hash)})
		prefetch.Bytes(t.wire(e)) // the next packet is likely to be copied there
	}
}
