package store

import (
	"testing"

	"github.com/chestore/chestore/ndn"
)

func TestNamesWithOneHashAreToldApart(t *testing.T) {
	s, seen := newStore(t, LRU, 1<<20), map[uint32]ndn.Name{}
	var twins []*ndn.Interest
	for i := uint64(0); twins == nil; i++ { // about 80,000 tries
		name := ndn.Name{}.AppendNumber(ndn.Generic, i)
		if other := seen[s.table.hash(name)]; other != nil {
			twins = []*ndn.Interest{{Name: other}, {Name: name}}
		}
		seen[s.table.hash(name)] = name
	}
	for held := 1; held <= len(twins); held++ {
		insert(s, start, ndn.Data{Name: twins[held-1].Name}, 0)
		hits := s.FindAll(start, twins, nil)
		if len(hits) != held {
			t.Fatalf("%d hits with %d of the names held", len(hits), held)
		}
		for i, hit := range hits {
			var data ndn.Data
			if err := data.Parse(hit.Wire); err != nil || hit.Interest != twins[i] || !data.Name.Equal(twins[i].Name) {
				t.Errorf("asked for %s and got %s: %v", twins[i].Name, data.Name, err)
			}
		}
	}
}
