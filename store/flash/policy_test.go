package flash

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/chestore/chestore/store/flash/internal/log"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
)

var long = os.Getenv("CHESTORE_LONG") == "1"

// tiers is the daemon's path through RAM and flash.
type tiers struct {
	*rig
	ram            *store.Store
	requests, hits int
}

func (r *rig) underRAM(bytes int64) *tiers {
	ram, err := store.New(store.LRU, store.Layout{Budgets: []int64{bytes}, Pools: []int{0}})
	if err != nil {
		r.t.Fatal(err)
	}
	return &tiers{rig: r, ram: ram}
}

func (c *tiers) request(name ndn.Name) {
	c.requests++
	var hit [1]store.Hit
	if c.ram.Find(time.Now(), parsed(c.t, ndn.Interest{Name: name}), &hit[0]) == store.Found {
		c.ram.Touch(hit[:])
		c.Touch(0, hit[0].ID)
		c.hits++
		return
	}
	wire := packet(name, c.size, 0)
	if c.has(name) {
		c.hits++
	} else {
		c.offerWire(0, name, wire)
	}
	c.ram.Insert(time.Now(), wire, &ndn.Data{Name: name}, 0)
}

// measure returns the hit ratio of a run and what flash did during it.
func (c *tiers) measure(run func()) (ratio float64, written, stored, offered float64) {
	before := c.Stats()
	c.requests, c.hits = 0, 0
	run()
	after := c.Stats()
	return float64(c.hits) / float64(c.requests), float64(after.WrittenBytes - before.WrittenBytes),
		float64(after.StoredBytes - before.StoredBytes), float64((c.requests - c.hits) * len(packet(single(0), c.size, 0)))
}

// zipf returns a seeded sampler of the ranks from 0, and their cumulative shares.
func zipf(objects int, exponent float64) (draw func() int, cumulative []float64) {
	cumulative = make([]float64, objects)
	sum := 0.0
	for i := range cumulative {
		sum += math.Pow(float64(i+1), -exponent)
		cumulative[i] = sum
	}
	for i := range cumulative {
		cumulative[i] /= sum
	}
	rng := rand.New(rand.NewPCG(1, 2))
	return func() int {
		rank, _ := slices.BinarySearch(cumulative, rng.Float64())
		return rank
	}, cumulative
}

// idealLRU is the hit ratio of an exact LRU after the first warm requests.
func idealLRU(requests []int, warm, packets int) float64 {
	cache, _ := simplelru.NewLRU[int, struct{}](packets, nil)
	hits := 0
	for i, n := range requests {
		if _, ok := cache.Get(n); !ok {
			cache.Add(n, struct{}{})
		} else if i >= warm {
			hits++
		}
	}
	return float64(hits) / float64(len(requests)-warm)
}

type zipfCase struct {
	budget int64
	// catalogue is the objects, and warm and measured the requests, for each packet that fits.
	catalogue      float64
	warm, measured int
	exponent       float64
}

type zipfResult struct{ ratio, model, ideal, bound, amplification, perOffered float64 }

func (z zipfCase) run(t *testing.T, policy store.Policy) (result zipfResult) {
	config := budget(z.budget)
	config.Policy = policy
	simulate(t, config, func(r *rig) {
		size := int64(len(packet(single(0), r.size, 0)))
		fit, held := int(z.budget/size), int(log.CapacityOf(config.Pools[0].Budget)/(size+Overhead))
		draw, cumulative := zipf(int(z.catalogue*float64(fit)), z.exponent)
		warm, requests := z.warm*fit, make([]int, (z.warm+z.measured)*fit)
		for i := range requests {
			requests[i] = draw()
		}
		c := r.underRAM(z.budget / 20)
		play := func(requests []int) {
			for _, n := range requests {
				c.request(single(n))
			}
		}
		play(requests[:warm])
		ratio, written, stored, offered := c.measure(func() { play(requests[warm:]) })
		result = zipfResult{
			ratio, idealLRU(requests, warm, held), idealLRU(requests, warm, fit), cumulative[held-1], written / stored, written / offered,
		}
		r.expectWithinBudget()
	})
	t.Logf("%+v: %.3f", z, result)
	return result
}

func TestZipfHitsLikeAnLRUWithLittleWear(t *testing.T) {
	cases := []zipfCase{{4 * mib, 10, 4, 5, 0.8}}
	if long {
		// Smaller budgets lose more to their fixed overheads than the ideal allows
		// when nearly all of the catalogue fits; docs/flash.md has the figures.
		cases = []zipfCase{{32 * mib, 2, 8, 6, 0.8}, {32 * mib, 10, 4, 4, 0.8}, {32 * mib, 100, 3, 3, 0.8}}
	}
	for _, z := range cases {
		got := z.run(t, store.LRU)
		if math.Abs(got.ratio-got.model) > 0.02 || math.Abs(got.ratio-got.ideal) > 0.02 || got.amplification > 1.5 {
			t.Errorf("%+v: %+.3v; want the ratio within 0.02 of model and ideal, and amplification at most 1.5", z, got)
		}
	}
}

func TestLFUKeepsThePopularFromTheRare(t *testing.T) {
	if got := (zipfCase{mib, 10, 20, 10, 0.8}).run(t, store.LFU); got.ratio < (got.model+got.bound)/2 || got.perOffered > 1.5 {
		t.Errorf("%+.3v: want the ratio nearer to the bound than to LRU's", got)
	}
}

func TestLFUFollowsAShiftInPopularity(t *testing.T) {
	simulate(t, Config{Policy: store.LFU, Pools: budget(mib).Pools}, func(r *rig) {
		r.size = 4000
		c := r.underRAM(mib / 20)
		draw, _ := zipf(2000, 0.8)
		phase := func(shift, requests int) float64 {
			ratio, _, _, _ := c.measure(func() {
				for range requests {
					c.request(single(shift + draw()))
				}
			})
			return ratio
		}
		phase(0, 4000)
		before := phase(0, 3000)
		phase(10_000, 7000)
		if after := phase(10_000, 3000); after < before-0.05 {
			t.Errorf("hit ratio %.3f before the shift and %.3f after", before, after)
		}
	})
}

func TestALoopLargerThanFlashKeepsItsHeadUnderOPC(t *testing.T) {
	const size = 8 * mib
	for _, want := range []struct {
		policy      store.Policy
		background  int // unrelated misses for each 100 chunks
		least, most float64
	}{{store.LRU, 0, 0, 0.05}, {store.OPC, 0, 0.75, 0.8}, {store.OPC, 5, 0.65, 0.8}} {
		simulate(t, Config{Policy: want.policy, Pools: budget(size).Pools}, func(r *rig) {
			r.size = 8000
			c, chunks, others := r.underRAM(size/20), size*5/4/r.size, 0
			loop := func() {
				for n := range chunks {
					c.request(segment(1, n))
					if n%100 < want.background {
						others++
						r.offer(single(others))
					}
				}
			}
			for range 3 {
				loop()
			}
			ratio, written, _, _ := c.measure(loop)
			t.Logf("%+v: hit ratio %.3f, %.0f bytes written", want, ratio, written)
			if ratio < want.least || ratio > want.most {
				t.Errorf("%+v: hit ratio %.3f", want, ratio)
			}
			r.expectWithinBudget()
		})
	}
}

func TestAnObjectThatFitsIsStoredWholeUnderOPC(t *testing.T) {
	simulate(t, Config{Policy: store.OPC, Pools: budget(2 * mib).Pools}, func(r *rig) {
		r.size = 8000
		chunks := int(log.CapacityOf(r.settings.Pools[0].Budget)) * 95 / 100 / r.size
		for object := range 2 { // into an empty pool, and into a full one
			r.offerAll(0, chunks, segmentsOf(object))
			r.settle()
			r.expect(chunks, 0, chunks, segmentsOf(object))
			r.offerAll(0, 3*chunks, single)
		}
	})
}

func TestALiveStreamUnderOPCIsCachedButDoesNotTakeOver(t *testing.T) {
	simulate(t, Config{Policy: store.OPC, Pools: budget(mib).Pools}, func(r *rig) {
		r.size = 4000
		const chunks, behind = 3000, 30 // further than RAM reaches
		c, viewerHits := r.underRAM(mib/20), 0
		for n := range chunks {
			c.request(segment(1, n))
			c.request(single(n % 50))
			if n >= chunks-500 && r.has(segment(1, n-behind)) {
				viewerHits++
			} else if n >= behind {
				c.request(segment(1, n-behind))
			}
		}
		if others := r.count(0, 50, single); viewerHits < 475 || others < 45 {
			t.Errorf("the late viewer hit %d of 500 times, and %d of 50 other chunks are held", viewerHits, others)
		}
	})
}

// TestVideoUnderOPC plays the workload of "Looped replacement" with 25 MB
// chunks scaled to 1,000 bytes: paced readers of videos that take long to read.
func TestVideoUnderOPC(t *testing.T) {
	if !long {
		t.Skip("set CHESTORE_LONG=1 to run this")
	}
	for _, packets := range []int64{4000, 40_000} {
		ratios := map[store.Policy]float64{}
		for _, policy := range []store.Policy{store.LRU, store.OPC} {
			config := Config{Policy: policy, Pools: budget(packets * 1100).Pools}
			simulate(t, config, func(r *rig) {
				c, v := r.underRAM(packets*1100/20), newViewers()
				v.play(40_000, c.request)
				ratio, written, stored, offered := c.measure(func() { v.play(60_000, c.request) })
				ratios[policy] = ratio
				held := log.CapacityOf(config.Pools[0].Budget) / int64(len(packet(segment(0, 0), r.size, 0))+Overhead)
				exact := exactOnVideo(t, policy, held)
				t.Logf("%d chunks, %s: flash %.3f, exact %.3f; written %.2f of stored, %.2f of offered",
					held, policy, ratio, exact, written/stored, written/offered)
				if math.Abs(ratio-exact) > 0.02 || written/offered > 1.5 {
					t.Error("want flash within 2 points of the exact policy, and at most 1.5 bytes written for each byte fetched")
				}
			})
		}
		if ratios[store.OPC] < ratios[store.LRU]+0.04 {
			t.Errorf("OPC gains too little: %v", ratios)
		}
	}
}

// exactOnVideo is the hit ratio of the memory tier at the same capacity.
func exactOnVideo(t *testing.T, policy store.Policy, packets int64) float64 {
	ram, err := store.New(policy, store.Layout{Budgets: []int64{0}, Pools: []int{0}})
	if err != nil {
		t.Fatal(err)
	}
	ram.Resize([]int64{packets * int64(ram.Charge(len(packet(segment(0, 0), 1000, 0))))})
	requests, hits := 0, 0
	request := func(name ndn.Name) {
		var hit [1]store.Hit
		requests++
		if ram.Find(time.Now(), parsed(t, ndn.Interest{Name: name}), &hit[0]) == store.Found {
			ram.Touch(hit[:])
			hits++
		} else {
			ram.Insert(time.Now(), packet(name, 1000, 0), &ndn.Data{Name: name}, 0)
		}
	}
	v := newViewers()
	v.play(40_000, request)
	requests, hits = 0, 0
	v.play(60_000, request)
	return float64(hits) / float64(requests)
}

type viewers struct {
	rng    *rand.Rand
	draw   func() int
	rates  []float64 // chunks a second
	active []viewer
}

type viewer struct{ video, seconds, next int }

func newViewers() *viewers {
	v := &viewers{rng: rand.New(rand.NewPCG(3, 4)), rates: make([]float64, 18_000)}
	v.draw, _ = zipf(len(v.rates), 1)
	for i := range v.rates {
		v.rates[i] = min(max(15+10*v.rng.NormFloat64(), 0.5), 25) / 8 / 25
	}
	return v
}

func (v *viewers) play(seconds int, request func(ndn.Name)) {
	for range seconds {
		if v.rng.Float64() < 0.05 {
			v.active = append(v.active, viewer{video: v.draw()})
		}
		for i := range v.active {
			a := &v.active[i]
			if float64(a.next) <= float64(a.seconds)*v.rates[a.video] {
				request(segment(a.video, a.next))
				a.next++
			}
			a.seconds++
		}
		v.active = slices.DeleteFunc(v.active, func(a viewer) bool { return a.seconds == 1800<<(a.video%3) })
	}
}
