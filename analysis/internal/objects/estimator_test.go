package objects

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"unsafe"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/model"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	t.Logf("%s: %.4f, want %.4f", what, got, want)
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is off by more than %g", what, tolerance)
	}
}

// videos is a Zipf catalogue for the model, with time in chunk requests.
func videos(objects, exponent float64, chunks, readers int) model.Popularity {
	p := model.Zipf(objects, exponent).Scale(1/float64(chunks), float64(chunks))
	for i := range p {
		p[i].ReadTime = float64((chunks - 1) * readers)
	}
	return p
}

func TestSingleChunkObjectsFollowChe(t *testing.T) {
	for _, c := range []struct{ objects, capacity, exponent float64 }{{1e4, 1000, 0.8}, {1e4, 100, 1.2}, {1e7, 20_000, 0.8}} {
		e, traffic := oneClass(int64(c.capacity)), singles(zipf(t, uint64(c.objects), c.exponent))
		feed(e, traffic, 100_000)
		got, _ := ratios(e, traffic, 300_000)
		near(t, fmt.Sprint(c), got, model.Zipf(c.objects, c.exponent).Cache(model.LRU, c.capacity).HitRatio, 0.01)
	}
}

func TestObservedReadersGiveTheCycleModelOfTheirTrueRates(t *testing.T) {
	const objects, chunks = 18_000, 40
	for _, c := range []struct{ readers, capacity int }{{200, 600}, {200, 6000}, {1, 6000}} {
		e, traffic := oneClass(int64(c.capacity)), readers(c.readers, zipf(t, objects, 1), always(chunks))
		feed(e, traffic, 200_000)
		opc, looped := ratios(e, traffic, 600_000)
		truth := videos(objects, 1, chunks, c.readers)
		near(t, fmt.Sprint(c, " opc"), opc, truth.Cache(model.OPC, float64(c.capacity)).HitRatio, 0.015)
		near(t, fmt.Sprint(c, " looped"), looped, truth.LoopedShare(truth.Time(model.LRU, float64(c.capacity))), 0.015)
	}
}

func TestALoopHitsOnThePartThatFits(t *testing.T) {
	e, traffic := oneClass(4000), readers(1, func() uint64 { return 1 }, always(5000))
	first, _ := ratios(e, traffic, 5000)
	near(t, "first pass", first, 0, 0.001)
	later, _ := ratios(e, traffic, 20_000)
	near(t, "later passes", later, 0.8, 0.005)
}

func TestATailThatFewReachIsNotTakenForPopular(t *testing.T) {
	// The heads of 8 chunks fit twice over. The tails, which one reader in 100
	// goes on to, are 30 times the store, and 71% of the requests are for heads.
	rng := rand.New(rand.NewPCG(1, 2))
	e, traffic := oneClass(1600), readers(1, func() uint64 { return rng.Uint64N(100) }, func() int {
		if rng.IntN(100) == 0 {
			return 328
		}
		return 8
	})
	feed(e, traffic, 100_000)
	got, _ := ratios(e, traffic, 300_000)
	near(t, "opc", got, 0.68, 0.04)
}

func TestAShareOfEachObjectIsPredictedLikeTheWhole(t *testing.T) {
	const objects, chunks, concurrent, capacity = 2000, 128, 100, 4000
	const peers, run = 4, 4 // each owns four segments in sixteen
	whole := readers(concurrent, zipf(t, objects, 1), always(chunks))
	share := func() analysis.Request {
		for {
			if r := whole(); (r.Object+uint64(r.Segment/run))%peers == 0 {
				return r
			}
		}
	}
	e := oneClass(capacity / peers)
	feed(e, share, 100_000)
	got, _ := ratios(e, share, 300_000)
	near(t, "opc", got, videos(objects, 1, chunks, concurrent).Cache(model.OPC, capacity).HitRatio, 0.02)
}

func TestClassesHaveTheirOwnPoolsAndMix(t *testing.T) {
	e := New([]analysis.Pool{{Memory: 1000 * chunkCharge}}, []analysis.Class{{Name: "web"}, {Name: "files", Pool: analysis.NoPool}})
	pick := zipf(t, 500, 1.2)
	web, files, turn := singles(zipf(t, 10_000, 0.8)), readers(5, func() uint64 { return pick() + 1e6 }, always(20)), 0
	traffic := func() analysis.Request {
		turn++
		if turn%4 == 0 {
			return web()
		}
		r := files()
		r.Class, r.Charge = 1, 0
		return r
	}
	feed(e, traffic, 100_000)
	got, _ := ratios(e, traffic, 400_000)
	near(t, "web's opc", got, 0.43666, 0.01)
	near(t, "hits that bypass the store", e.Forecast(1).OPC.Requests, 0, 0)
	for class, want := range []analysis.Mix{{Share: 0.25, ObjectBytes: 1000, Zipf: 0.8, Objects: 10_000}, {Share: 0.75, ObjectBytes: 20_000, Zipf: 1.2, Objects: 500}} {
		mix := e.Forecast(class).Mix
		near(t, "share", mix.Share, want.Share, 0.001)
		near(t, "object size", mix.ObjectBytes, want.ObjectBytes, want.ObjectBytes*0.02)
		near(t, "exponent", mix.Zipf, want.Zipf, 0.06)
		near(t, "objects", mix.Objects, want.Objects, want.Objects*0.2)
	}
}

func TestOutcomesAndRelayedRequestsChangeNothing(t *testing.T) {
	plain, other := oneClass(100), oneClass(100)
	pick := zipf(t, 1000, 1)
	for range 5000 {
		r := single(pick())
		plain.Observe([]analysis.Request{r})
		relayed := single(pick())
		r.Outcome, relayed.Path = analysis.Miss, analysis.Relayed
		other.Observe([]analysis.Request{r, relayed})
	}
	plain.Refresh()
	other.Refresh()
	if a, b := plain.Forecast(0), other.Forecast(0); a != b || !a.Ready {
		t.Errorf("forecasts differ, or are not ready:\n%+v\n%+v", a, b)
	}
}

func TestANewBudgetAppliesAtOnce(t *testing.T) {
	e, traffic := oneClass(100), singles(zipf(t, 10_000, 0.8))
	feed(e, traffic, 50_000)
	e.Reconfigure([]analysis.Pool{{Memory: 5000 * chunkCharge}}, []analysis.Class{{Name: "all"}})
	got, _ := ratios(e, traffic, 10_000)
	near(t, "opc", got, 0.791631, 0.015)

	before := e.Forecast(0)
	e.Reconfigure(nil, []analysis.Class{{Name: "other", Pool: analysis.NoPool}})
	if after := e.Forecast(0); after.Seen != before.Seen || after.OPC != before.OPC {
		t.Errorf("new classes changed the totals from %+v to %+v", before, after)
	}
}

func TestMemoryIsBoundedWhateverTheCatalogue(t *testing.T) {
	e, next := oneClass(1e9), uint64(0)
	feed(e, func() analysis.Request { next++; return chunk(next, int(next%100)) }, 200_000)
	bytes := uintptr(cap(e.sample.stretches))*unsafe.Sizeof(stretch{}) + uintptr(2*len(e.sample.slots)) + unsafe.Sizeof(*e)
	if bytes > 4<<20 {
		t.Errorf("the estimator takes %d bytes", bytes)
	}
	f := e.Forecast(0)
	near(t, "hit ratio with no repeats", f.OPC.Requests/f.Seen.Requests, 0, 0.01)
}

func TestASmallCatalogueIsNotSampledLikeTheVastOneBeforeIt(t *testing.T) {
	e := oneClass(20_000)
	feed(e, singles(zipf(t, 1e9, 0.5)), 200_000)
	e.Reconfigure([]analysis.Pool{{Memory: 100 * chunkCharge}}, []analysis.Class{{Name: "all"}})
	traffic := singles(zipf(t, 1000, 1))
	feed(e, traffic, 200_000)
	got, _ := ratios(e, traffic, 50_000)
	near(t, "opc", got, model.Zipf(1000, 1).Cache(model.LRU, 100).HitRatio, 0.01)
	near(t, "objects", e.Forecast(0).Mix.Objects, 1000, 10)
}

func BenchmarkObserve(b *testing.B) {
	for name, traffic := range map[string]source{
		"10000 names":  singles(zipf(b, 10_000, 0.8)),
		"10^7 names":   singles(zipf(b, 1e7, 0.8)),
		"18000 videos": readers(200, zipf(b, 18_000, 1), always(300)),
	} {
		requests := make([]analysis.Request, 1<<21)
		for i := range requests {
			requests[i] = traffic()
		}
		b.Run(name, func(b *testing.B) {
			e := oneClass(4000)
			for done := 0; done < b.N; done += 1024 {
				e.Observe(requests[done%len(requests):][:1024])
			}
		})
	}
}
