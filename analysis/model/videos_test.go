package model

import (
	"math"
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
		p = append(p, Bin{Count: 1, Rate: b.Rate, Size: mbps * 1e6 / 8 * lengths[rank%3], ReadTime: lengths[rank%3]})
	}
	for _, b := range all[drawn:].Coarse() {
		for _, length := range lengths {
			p = append(p, Bin{Count: b.Count / 3, Rate: b.Rate, Size: meanMbps * 1e6 / 8 * length, ReadTime: length})
		}
	}
	return p
}

// The reference values are those of one catalogue. Another has byte ratios that are
// several points off, but much the same gain of OPC and share of looped reads.
func TestTheMedianCatalogueHasTheReferenceGainAndLoops(t *testing.T) {
	const catalogues = 61
	for _, want := range []struct{ capacity, lru, opc, looped float64 }{
		{0.1e12, 0.090, 0.251, 0.245}, {1e12, 0.353, 0.427, 0.066}, {5e12, 0.548, 0.563, 0.014},
	} {
		var gains, loops []float64
		for seed := range uint64(catalogues) {
			p := videos(seed)
			lru := p.Cache(LRU, want.capacity)
			gains, loops = append(gains, p.Cache(OPC, want.capacity).ByteHitRatio-lru.ByteHitRatio), append(loops, p.LoopedShare(lru.Time))
		}
		slices.Sort(gains)
		slices.Sort(loops)
		if gain, looped := gains[catalogues/2], loops[catalogues/2]; math.Abs(gain-(want.opc-want.lru)) > 0.005 || math.Abs(looped-want.looped) > 0.005 {
			t.Errorf("OPC gains %.3f and %.3f of the reads loop, want those of %+v", gain, looped, want)
		}
	}
}
