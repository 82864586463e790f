package store

import (
	"github.com/chestore/chestore/internal/prefetch"
	"github.com/chestore/chestore/ndn"
)

// searchWidth is about as many waits for memory as a processor can overlap. More would only
// take more of the stack, which is cold whenever many faces take turns.
const searchWidth = 16

// search is [table.exact] for many names at once. A look-up is three cache
// misses, each of which needs the one before: the bucket, the row and the name.
// Taken a step at a time for all the names, the misses overlap.
type search struct {
	interests []*ndn.Interest
	// likely has the first packet with each name's hash.
	likely [searchWidth]packet
}

func (s *search) begin(t *table, interests []*ndn.Interest) {
	s.interests = interests
	if t.buckets.Len() == 0 {
		return
	}
	var hashes, refs [searchWidth]uint32
	for i, interest := range interests {
		name, _ := interest.Target()
		hashes[i] = t.hash(name)
	}
	for i := range interests {
		refs[i] = *t.bucket(hashes[i])
	}
	// Row 0 exists, and is empty. Few chains go on past their second row.
	for i := range interests {
		e := t.entries.At(refs[i])
		next := e.chain
		if e.hash == hashes[i] {
			next = refs[i]
		}
		refs[i] = next
	}
	for i := range interests {
		if r := t.withHash(refs[i], hashes[i]); r != 0 {
			p := &s.likely[i]
			p.ref, p.entry = r, t.entries.At(r)
			p.wire = t.wire(p.entry)
			prefetch.Bytes(p.wire[:int(p.nameAt)+int(p.nameLen)])
		}
	}
}

// result is the packet of the ith name, or none.
func (s *search) result(t *table, i int) *packet {
	p := &s.likely[i]
	if name, _ := s.interests[i].Target(); p.ref != 0 && !name.Equal(p.nameIn(p.wire)) {
		*p = t.exact(name)
	}
	return p
}
