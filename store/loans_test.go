package store

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/chestore/chestore/ndn"
)

func TestLentPacketsOutlastEvictionErasureAndReplacement(t *testing.T) {
	const names = 300
	for _, policy := range allPolicies() {
		s, random := newStore(t, policy, 400_000), rand.New(rand.NewPCG(1, 2))
		churn := func() {
			for range 200 {
				content := bytes.Repeat([]byte{byte(random.Uint32())}, 3000+5000*random.IntN(2))
				insert(s, start, ndn.Data{Name: numbered("a", random.IntN(names)), Content: content}, 0)
				s.Erase(numbered("a", random.IntN(names)), 1)
			}
		}
		all := make([]*ndn.Interest, names)
		for i := range all {
			all[i] = &ndn.Interest{Name: numbered("a", i)}
		}
		for range 10 {
			churn()
			hits := s.FindAll(start, all, nil)
			var want [][]byte
			for _, hit := range hits {
				want = append(want, bytes.Clone(hit.Wire))
			}
			s.Lend(hits[:1])
			s.Lend(hits[1:])
			s.Return(hits[:1]) // which must leave the other loan alone
			churn()
			for i := 1; i < len(hits); i++ {
				if !bytes.Equal(hits[i].Wire, want[i]) {
					t.Fatalf("%s: %s changed while on loan", policy, hits[i].Interest.Name)
				}
			}
			s.Return(hits[1:])
		}
		if n := len(s.table.loans.batches); n != 0 {
			t.Errorf("%s: %d loans are left", policy, n)
		}
	}
}

func TestLendingNothingDoesNothing(t *testing.T) {
	s := newStore(t, LRU, 1<<20)
	none := s.FindAll(start, []*ndn.Interest{{Name: numbered("a", 0)}}, nil)
	s.Lend(none)
	s.Return(none)
	insert(s, start, ndn.Data{Name: numbered("a", 0)}, 0)
	one := s.FindAll(start, []*ndn.Interest{{Name: numbered("a", 0)}}, nil)
	s.Lend(one)
	s.Return(none)
	if len(s.table.loans.batches) != 1 {
		t.Errorf("%d loans are out", len(s.table.loans.batches))
	}
}
