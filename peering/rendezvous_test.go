package peering

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
)

func bidders(weights ...uint64) (all []Bidder) {
	for i, weight := range weights {
		all = append(all, NewBidder(fmt.Sprintf("192.0.2.%d:6363", i+1), weight))
	}
	return all
}

func ownerOf(all []Bidder, uri string) int {
	return Owner(all, Partition(chunking.Identify(ndn.MustParseName(uri))))
}

// Members of different releases and architectures must agree, so these owners
// may never change. A second implementation, in floating point, gave them.
func TestOwnersAreTheSameEverywhere(t *testing.T) {
	for _, c := range []struct {
		weights []uint64
		format  string
		step    int
		want    string
	}{
		{[]uint64{1, 1, 1, 1, 1}, "/web/%d", 1, "103240231302341011314012231034343230441434302433"},
		{[]uint64{1 << 40, 4 << 40, 10e12, 5e12, 3e12}, "/web/%d", 1, "103220231322341221213212222034343230411422322423"},
		{[]uint64{1, 2, 3}, "/film/v=1/seg=%d", 8, "220022221111220000112200222222111100111122002222"},
	} {
		var got string
		for i := range len(c.want) {
			got += fmt.Sprint(ownerOf(bidders(c.weights...), fmt.Sprintf(c.format, i*c.step)))
		}
		if got != c.want {
			t.Errorf("with weights %v, %s has the owners\n%s, want\n%s", c.weights, c.format, got, c.want)
		}
	}
}

func TestSharesFollowTheWeights(t *testing.T) {
	const keys = 50_000
	for _, weights := range [][]uint64{{7, 7, 7, 7, 7}, {1, 2, 3, 4}, {256 << 20, 1 << 30}, {1e12, 100e12}, {1 << 62, 1 << 63}} {
		ring, owned := Ring{Bidders: bidders(weights...)}, make([]float64, len(weights))
		for key := range uint64(keys) {
			owned[Owner(ring.Bidders, key)]++
		}
		for i := range owned {
			want := ring.Share(i)
			if got := owned[i] / keys; math.Abs(got-want) > 4*math.Sqrt(want*(1-want)/keys) {
				t.Errorf("of the weights %v, number %d owns %.4f, want %.4f", weights, i, got, want)
			}
		}
	}
}

func TestAChangeOfOneNodeMovesOnlyItsOwnKeys(t *testing.T) {
	weight := rapid.OneOf(rapid.Uint64Range(1, 3), rapid.Uint64())
	rapid.Check(t, func(t *rapid.T) {
		before := bidders(rapid.SliceOfN(weight, 2, 12).Draw(t, "weights")...)
		changed := before[0]
		reweighted := slices.Concat([]Bidder{{changed.seed, max(1, weight.Draw(t, "new weight"))}}, before[1:])
		reordered := rapid.Permutation(before).Draw(t, "order")
		for key := range uint64(100) {
			owner := before[Owner(before, key)]
			if other := reordered[Owner(reordered, key)]; other != owner {
				t.Fatalf("the owner of %d depends on the order of the list", key)
			}
			for _, after := range [][]Bidder{before[1:], reweighted} {
				if next := after[Owner(after, key)]; next != owner && owner != changed && next.seed != changed.seed {
					t.Fatalf("key %d moved between two nodes that did not change", key)
				}
			}
		}
	})
}

func TestALargeObjectSpreadsInRuns(t *testing.T) {
	const segments = 1000 * stripe
	all, owned := bidders(1, 1, 1, 1), make([]int, 4)
	for segment := range uint32(segments) {
		owner := Owner(all, Partition(chunking.Chunk(42, segment)))
		if first := Owner(all, Partition(chunking.Chunk(42, segment-segment%stripe))); owner != first {
			t.Fatalf("segment %d is not with the first of its run", segment)
		}
		owned[owner]++
	}
	if slices.Min(owned) < segments/5 {
		t.Errorf("the owners have %v segments, want about a quarter each", owned)
	}
}

func TestTheIntegerLogarithmIsAccurate(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := rapid.Uint64().Draw(t, "draw") | 1
		if got, want := float64(negativeLog(draw))/(1<<32), 64-math.Log2(float64(draw)); math.Abs(got-want) > 4e-6 {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func BenchmarkOwner(b *testing.B) {
	for name, all := range map[string][]Bidder{
		"equal":    bidders(1, 1, 1, 1, 1, 1, 1, 1, 1, 1),
		"weighted": bidders(1, 2, 3, 4, 5, 6, 7, 8, 9, 10),
	} {
		b.Run(name, func(b *testing.B) {
			for key := uint64(0); b.Loop(); key++ {
				Owner(all, key)
			}
		})
	}
}
