package model

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// videos draws the service of the looped-replacement paper. Lengths cycle from
// the top rank. Bit rates are drawn for the ranks that carry enough traffic to
// matter one by one; the others have the mean.
func videos(seed uint64) Popularity {
	rng := rand.New(rand.NewPCG(seed, 1))
	lengths := []float64{1800, 3600, 7200}
	const drawn, meanMbps = 300, 13.6
	var p Popularity
	all := Zipf(18000, 1).Scale(0.05, 1)
	for rank, b := range all[:drawn] {
		mbps := 0.0
		for mbps < 0.5 || mbps > 25 {
			mbps = 15 + 10*rng.NormFloat64()
		}
		p = append(p, Bin{1, b.Rate, mbps * 1e6 / 8 * lengths[rank%3], lengths[rank%3]})
	}
	for _, b := range all[drawn:].Coarse() {
		for _, length := range lengths {
			p = append(p, Bin{b.Count / 3, b.Rate, meanMbps * 1e6 / 8 * length, length})
		}
	}
	return p
}

// The reference values come from one unknown draw, and the byte ratios of
// draws differ by several points. So some one draw must match all nine at once.
func TestOneDrawOfTheVideoServiceGivesAllItsReferenceValues(t *testing.T) {
	reference := []struct{ capacity, lru, opc, looped float64 }{
		{0.1e12, 0.090, 0.251, 0.245}, {1e12, 0.353, 0.427, 0.066}, {5e12, 0.548, 0.563, 0.014},
	}
	const aboutAPoint = 0.01
	closest := 1.0
	for seed := uint64(0); seed < 100 && closest > aboutAPoint; seed++ {
		p := videos(seed)
		var errors []float64
		for _, want := range reference {
			lru := p.Cache(LRU, want.capacity)
			errors = append(errors, lru.ByteHitRatio-want.lru, p.Cache(OPC, want.capacity).ByteHitRatio-want.opc, p.LoopedShare(lru.Time)-want.looped)
		}
		closest = min(closest, max(slices.Max(errors), -slices.Min(errors)))
	}
	if closest > aboutAPoint {
		t.Errorf("the closest draw is off by %.3f", closest)
	}
}
