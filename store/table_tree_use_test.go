package store

import (
	"bytes"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/chestore/chestore/ndn"
)

// churn inserts packets of unrelated names until the store has dropped its tree, and returns the last.
func churn(t testing.TB, s *Store, random *rand.Rand) (prefix ndn.Name, wire []byte) {
	for inserted := 0; s.table.hasTree.Load(); inserted++ {
		if inserted > 4*int(s.table.entries.Len())+1 {
			t.Fatal("the tree is kept though nothing needs it")
		}
		prefix = ndn.Name{}.AppendNumber(ndn.Generic, random.Uint64())
		wire = insert(s, start, ndn.Data{Name: prefix.AppendNumber(ndn.Segment, 0)}, 0)
		s.Looped(prefix.AppendNumber(ndn.Segment, 0))
	}
	return prefix, wire
}

func TestATreeThatWasDroppedIsBuiltForConcurrentSearches(t *testing.T) {
	s, random := newStore(t, LRU, 1<<18), rand.New(rand.NewPCG(1, 1))
	for range 3 {
		prefix, wire := churn(t, s, random)
		var searches sync.WaitGroup
		for range 4 {
			searches.Go(func() {
				var hit Hit
				if s.Find(start, &ndn.Interest{Name: prefix, CanBePrefix: true}, &hit) != Found || !bytes.Equal(hit.Wire, wire) {
					t.Errorf("nothing was found under %s", prefix)
				}
			})
		}
		searches.Wait()
	}
	churn(t, s, random)
	if held := s.Usage(0).Packets; int64(s.Erase(nil, 1<<20)) != held {
		t.Errorf("of %d packets, %d are left after erasing all", held, s.Usage(0).Packets)
	}
}

func TestATreeInUseIsKept(t *testing.T) {
	s := newStore(t, LRU, 1<<16)
	for n := range uint64(5000) {
		name := ndn.Name{}.AppendNumber(ndn.Generic, n)
		insert(s, start, ndn.Data{Name: name.AppendNumber(ndn.Version, 1)}, 0)
		if !s.table.hasTree.Load() {
			t.Fatalf("the tree was dropped after %d packets", n)
		}
		if n%100 == 0 {
			request(t, s, start, ndn.Interest{Name: name, CanBePrefix: true})
		}
	}
}

// BenchmarkBuildingTheTree is the longest that a search by prefix can make packets wait.
func BenchmarkBuildingTheTree(b *testing.B) {
	s, random := newStore(b, LRU, 0), rand.New(rand.NewPCG(1, 1))
	s.Resize([]int64{maxWithoutTree * int64(s.Charge(60))})
	for b.Loop() {
		b.StopTimer()
		churn(b, s, random)
		b.StartTimer()
		s.table.needTree()
	}
	b.ReportMetric(float64(s.table.entries.Len()), "packets")
}
