package store

import (
	"slices"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/internal/prefetch"
)

// Warm draws into the processor's cache what [Store.Find] is about to read for
// these Interests. It may run whenever Find may.
//
// A look-up is three cache misses, each of which needs the one before. Taken
// one step at a time for a whole batch, the misses overlap.
func (s *Store) Warm(interests []ndn.Interest) {
	t := &s.table
	if t.buckets.Len() == 0 {
		return
	}
	for part := range slices.Chunk(interests, 64) {
		var hashes, refs [64]uint32
		for i := range part {
			hashes[i] = t.hash(part[i].Name)
		}
		for i := range part {
			refs[i] = *t.bucket(hashes[i])
		}
		// Row 0 exists, and is empty. Few chains go on past their second row.
		for i := range part {
			if e := t.entries.At(refs[i]); e.hash != hashes[i] {
				refs[i] = e.chain
			}
		}
		for i := range part {
			if refs[i] != 0 {
				e := t.entries.At(refs[i])
				wire := t.wire(e)
				prefetch.Bytes(wire[:int(e.nameAt)+int(e.nameLen)])
			}
		}
	}
}
