package names

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestSlotsBehaveLikeAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	s, want := newSlots(8), make(map[uint64]int64)
	for round := range int64(300) {
		for s.used < len(s.tags)*groupSlots-3 { // nearly full, so that groups overflow
			if key := rng.Uint64N(500); s.find(key, s.placeOf(key)) == nil {
				s.insert(entry{key: key, last: round}, s.placeOf(key))
				want[key] = round
			}
		}
		s.filter(func(e *entry) bool {
			e.last++
			want[e.key]++
			if rng.IntN(4) == 0 {
				delete(want, e.key)
				return false
			}
			return true
		})
		if round%50 == 49 {
			s.resize(len(s.tags) + 1)
		}
		for key := range uint64(500) {
			last, held := want[key]
			if e := s.find(key, s.placeOf(key)); (e != nil) != held || held && e.last != last {
				t.Fatalf("round %d: key %d has %+v, want held %t with %d", round, key, e, held, last)
			}
		}
		if s.used != len(want) {
			t.Fatalf("round %d: counts %d entries, has %d", round, s.used, len(want))
		}
	}
}

// The smallest table holds some 400 of these 20,000 names, through many
// rounds of thinning and many epochs.
func TestASampleEstimatesWithoutBias(t *testing.T) {
	const requests, epoch, tau, gap = 320_000, 100 * Batch, 0.2, 2000
	rng := rand.New(rand.NewPCG(1, 1))
	var che, reuse [2]float64 // hits, by the sample and in truth
	tables := [2]*Table{New(0), New(1 << 20)}
	for now := Batch; now <= requests; now += Batch {
		var keys [Batch]uint64
		for i := range keys {
			keys[i] = uint64(math.Pow(20_000, rng.Float64()))
		}
		for i, table := range tables {
			var pasts [Batch]Past
			table.Request(keys[:], &pasts)
			for _, past := range pasts {
				count, weight := float64(past.Before)+float64(past.During), float64(past.Weight)
				if count > 0 {
					che[i] += 1 - (1-weight*tau)*math.Pow(1-tau, count-1)
				}
				if count > 1 {
					weight = 1
				}
				if past.Gap > 0 && past.Gap <= gap {
					reuse[i] += weight
				}
			}
			if now%epoch == 0 {
				table.NextEpoch(2 * gap)
			}
		}
	}
	if tables[0].Weight() < 10 || tables[1].Weight() != 1 {
		t.Fatalf("weights are %g and %g, want a thin sample and a whole one", tables[0].Weight(), tables[1].Weight())
	}
	for model, hits := range map[string][2]float64{"che": che, "reuse": reuse} {
		sampled, exact := hits[0]/requests, hits[1]/requests
		t.Logf("%s: %.4f against %.4f", model, sampled, exact)
		if math.Abs(sampled-exact) > 0.006 {
			t.Errorf("%s is %.4f from the sample and %.4f in truth", model, sampled, exact)
		}
	}
}
