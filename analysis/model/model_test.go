package model

import (
	"math"
	"math/rand/v2"
	"testing"
)

// wantDigits checks that got rounds to want at the given number of decimals.
func wantDigits(t *testing.T, what string, got, want float64, decimals int) {
	t.Helper()
	if !(math.Abs(got-want) <= 0.5*math.Pow10(-decimals)) {
		t.Errorf("%s = %.9f, want %.*f", what, got, decimals, want)
	}
}

func TestLRUAndLFUMatchExactSums(t *testing.T) {
	for _, c := range []struct{ exponent, capacity, lru, lfu float64 }{
		{0.8, 100, 0.156625, 0.300046},
		{0.8, 1000, 0.436660, 0.570618},
		{0.8, 5000, 0.791631, 0.849372},
		{1.2, 100, 0.656341, 0.750766},
		{1.2, 1000, 0.861435, 0.903445},
		{1.2, 5000, 0.963895, 0.975449},
	} {
		p := Zipf(1e4, c.exponent)
		wantDigits(t, "LRU", p.Cache(LRU, c.capacity).HitRatio, c.lru, 6)
		wantDigits(t, "LFU", p.At(p.LFU(c.capacity), 0).HitRatio, c.lfu, 6)
		wantDigits(t, "coarse LRU", p.Coarse().Cache(LRU, c.capacity).HitRatio, c.lru, 4)
	}
}

func TestSecondLevelSeesTheMissesOfTheFirst(t *testing.T) {
	p := Zipf(1e4, 0.8)
	first := p.Cache(LRU, 1000)
	second := p.Misses(LRU, first.Time).Cache(LRU, 1000)
	wantDigits(t, "both levels", 1-(1-first.HitRatio)*(1-second.HitRatio), 0.526790, 6)
}

func TestFIFOHitsLessThanLRU(t *testing.T) {
	wantDigits(t, "FIFO", Zipf(1e4, 0.8).Cache(FIFO, 1000).HitRatio, 0.3942, 4)
}

func TestCooperativePeersMatchThePapersFormulas(t *testing.T) {
	for _, c := range []struct {
		peers                  int
		capacity, local, group float64
	}{
		{10, 100, 0.134309, 0.327941},
		{10, 500, 0.303639, 0.587075},
		{10, 1000, 0.409520, 0.728702},
		{3, 500, 0.314419, 0.420250},
	} {
		local, group := Cooperative(c.peers)
		p := Zipf(1e4, 0.8)
		wantDigits(t, "local", p.Cache(local, c.capacity).HitRatio, c.local, 6)
		wantDigits(t, "group", p.Cache(group, c.capacity).HitRatio, c.group, 6)
	}
}

func TestOPCIsTheCycleModelAndTendsToLRU(t *testing.T) {
	for _, c := range [][3]float64{{0.001, 3600, 100}, {0.0002, 1800, 9000}, {1e-6, 7200, 7200}} {
		l, d, tc := c[0], c[1], c[2]
		p, r := 1-math.Exp(-l*tc), math.Exp(l*(d+tc))
		ramp := tc - d/2
		if tc < d {
			ramp = tc * tc / (2 * d)
		}
		hit, held := OPC(Bin{Rate: l, ReadTime: d}, tc)
		wantDigits(t, "hit", hit, p*r/(1+p*r), 9)
		wantDigits(t, "held", held, l*((1-p)*ramp+p*(1/l-tc*(1-p)/p+(r-1)/l-d/2))/(1+p*r), 9)
		hit, held = OPC(Bin{Rate: l, ReadTime: 1e-9}, tc)
		wantDigits(t, "hit of an instant read", hit, p, 9)
		wantDigits(t, "held of an instant read", held, p, 9)
	}
	if hit, held := OPC(Bin{Rate: 10, ReadTime: 1e4}, 1); hit != 1 || held != 1 {
		t.Errorf("an object always being read: hit %g, held %g, want 1 and 1", hit, held)
	}
}

func TestEveryPolicyFillsItsCacheAtAnyScale(t *testing.T) {
	local, _ := Cooperative(4)
	for name, p := range map[string]Popularity{
		"huge":      Zipf(1e11, 0.8).Coarse(),
		"steep":     Zipf(1e6, 4).Coarse().Scale(1e9, 1e6),
		"uniform":   Geometric(1e4, 1),
		"geometric": Geometric(1e5, 0.999).Coarse().Scale(1e-9, 1),
	} {
		for _, share := range []float64{0, 1e-6, 0.1, 0.9, 1, 2} {
			capacity := share * p.Volume()
			for _, policy := range []Policy{LRU, FIFO, OPC, local, p.LFU(capacity)} {
				wantDigits(t, name, p.Cache(policy, capacity).Held/p.Volume(), min(share, 1), 8)
			}
		}
	}
}

func TestSamplerDrawsEachRankAtItsRate(t *testing.T) {
	const draws = 50_000
	for _, objects := range []uint64{1, 5, 1e4, 1e11} {
		for _, exponent := range []float64{0, 0.8, 1, 1.2, 6} {
			z, err := NewZipfSampler(objects, exponent)
			if err != nil {
				t.Fatal(err)
			}
			rng := rand.New(rand.NewPCG(objects, 1))
			limits := []uint64{1, 2, 100, objects / 3, objects}
			within := make([]float64, len(limits))
			for range draws {
				rank := z.Rank(rng)
				for i, limit := range limits {
					if rank >= 1 && rank <= limit {
						within[i]++
					}
				}
			}
			p := Zipf(float64(objects), exponent)
			for i, limit := range limits {
				want := p.At(p.LFU(float64(limit)), 0).HitRatio
				if got := within[i] / draws; math.Abs(got-want) > 4*math.Sqrt(want*(1-want)/draws)+1e-9 {
					t.Errorf("%d objects, exponent %g: %g of the draws are within rank %d, want %g", objects, exponent, got, limit, want)
				}
			}
		}
	}
}

func TestSamplerRefusesImpossibleLaws(t *testing.T) {
	for objects, exponent := range map[uint64]float64{0: 1, 1e14: 1, 10: -1, 11: math.NaN(), 12: math.Inf(1)} {
		if _, err := NewZipfSampler(objects, exponent); err == nil {
			t.Errorf("%d objects, exponent %g: accepted", objects, exponent)
		}
	}
}
