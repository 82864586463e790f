package store

import (
	"slices"

	"github.com/chestore/chestore/internal/prefetch"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

// Expect makes it quicker to insert some Data packets next, which need not be
// well formed. It changes nothing, and may run whenever [Store.Find] may.
//
// An insertion walks the prefix tree, and waits for memory at most levels. Here
// all the walks go a level at a time, so that their waits overlap.
func (s *Store) Expect(wires [][]byte) {
	t := &s.table
	for part := range slices.Chunk(wires, searchWidth) {
		if len(part) == 1 || t.root == 0 {
			return
		}
		var names [searchWidth]ndn.Name
		var reached [searchWidth]node
		for i, wire := range part {
			_, fields, _ := tlv.Next(wire)
			_, names[i], _ = tlv.Next(fields)
			reached[i] = t.root
		}
		for walking := true; walking; {
			walking = false
			for i, n := range reached[:len(part)] {
				if !n.isLeaf() {
					b := t.branch(n)
					reached[i], walking = b.children[b.position.side(names[i])], true
				}
			}
		}
		for _, n := range reached[:len(part)] {
			prefetch.Bytes(t.name(n.ref()))
		}
	}
}
