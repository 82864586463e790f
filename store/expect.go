package store

import (
	"slices"

	"github.com/chestore/chestore/internal/prefetch"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

// Expect makes it quicker to insert some Data packets next, which need not be
// well formed. It changes nothing, and may run whenever [Store.Find] may.
func (s *Store) Expect(wires [][]byte) {
	t := &s.table
	for part := range slices.Chunk(wires, searchWidth) {
		if len(part) == 1 || t.entries.Len() == 0 {
			return
		}
		var names [searchWidth]ndn.Name
		for i, wire := range part {
			_, fields, _ := tlv.Next(wire)
			_, names[i], _ = tlv.Next(fields)
		}
		t.warmChains(names[:len(part)])
		if t.hasTree.Load() {
			t.warmTree(names[:len(part)])
		}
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

// warmChains asks for the buckets of some names, and then for their first rows.
func (t *table) warmChains(names []ndn.Name) {
	var buckets [searchWidth]*ref
	var rows [searchWidth]*entry
	for i, name := range names {
		buckets[i] = t.bucket(t.hash(name))
	}
	prefetch.ForWriting(buckets[:len(names)])
	for i := range names {
		rows[i] = t.entries.At(*buckets[i])
	}
	prefetch.ForWriting(rows[:len(names)])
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
