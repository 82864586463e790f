package live_test

import (
	"encoding/json"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
)

func TestSharedDedicatedAndBypassingClassesAreEachPredicted(t *testing.T) {
	config := live.Config{
		Pools:   []analysis.Pool{{Memory: 3000 * packet}, {Memory: 1000 * packet}},
		Classes: []analysis.Class{{Name: "web"}, {Name: "ugc"}, {Name: "vod", Pool: 1}, {Name: "files", Pool: analysis.NoPool}},
	}
	shared, dedicated := newLRU(3000*packet), newLRU(1000*packet)
	files := zipf(4, 3e9, 100, 1)
	sources := []source{
		zipf(1, 0, 1e6, 0.8).mixed().through(shared),
		zipf(2, 1e9, 1e4, 1.2).through(shared),
		zipf(3, 2e9, 1e4, 0.8).through(dedicated),
		func() analysis.Request { r := files(); r.Charge, r.Outcome = 0, analysis.Miss; return r },
	}
	count := 0
	s := newNode(modelsOnly(config)).run(func() analysis.Request {
		count++
		r := sources[count%4]()
		r.Class = uint8(count % 4)
		return r
	}, 120_000)
	for _, class := range append(s.Classes, s.All) {
		t.Run(class.Name, func(t *testing.T) { agree(t, live.Period{}, class.Total, live.Che, live.Reuse, live.OPC) })
	}
	ugc := 0.0
	for rank := range uint64(1e4) {
		if shared.order.Contains(chunk(1e9 + rank + 1).Key) {
			ugc += packet
		}
	}
	for i, want := range []float64{3000*packet - ugc, ugc, 1000 * packet, 0} {
		near(t, s.Classes[i].Name+"'s share of the store", s.Classes[i].Occupancy.Memory/(4000*packet), want/(4000*packet), 0.015)
	}
	near(t, "ugc's share of requests", s.Classes[1].Mix.Share, 0.25, 0.01)
}

func TestReconfiguringKeepsCountsAndLearning(t *testing.T) {
	n, store := newNode(oneClass(2000*packet)), newLRU(2000*packet)
	users := zipf(1, 0, 1e4, 0.8).through(store)
	before := n.run(users, 50_000).Classes[0].Total
	for _, packets := range []int64{6000, 1000} {
		store.resize(packets * packet)
		n.Reconfigure(live.Config{
			Window:  time.Second,
			Pools:   []analysis.Pool{{Memory: packet}, {Memory: packets * packet}},
			Classes: []analysis.Class{{Name: "new"}, {Name: "default", Pool: 1}},
		})
		after := n.run(func() analysis.Request { r := users(); r.Class = 1; return r }, 10_000).Classes[1].Total
		near(t, "requests", after.Traffic.Requests, before.Traffic.Requests+10_000, 0)
		agree(t, before, after, live.Che, live.Reuse)
		before = after
	}
}

func TestALoopShowsWhatOPCWouldGain(t *testing.T) {
	const chunks = 1250
	store, count := newLRU(1000*packet), uint64(0)
	window := newNode(oneClass(1000*packet)).run(func() analysis.Request {
		r := chunk(count % chunks)
		r.Object, r.Segment = 7, uint32(count%chunks)
		count++
		return store.serve(r)
	}, 100_000).All.Window
	near(t, "reuse", window.Predicted[live.Reuse].Ratio.Requests, 0, 0.001)
	near(t, "reads", window.Objects.Reads, window.Traffic.Requests/chunks, 1)
	near(t, "gain", window.Objects.OPCGain, 0.8, 0.05)
}

func anyConfig(t *rapid.T) live.Config {
	budget := rapid.SampledFrom([]int64{0, 1, 10 * packet, 300 * packet, 1 << 50})
	config := live.Config{
		Window: rapid.SampledFrom([]time.Duration{0, 1, time.Second}).Draw(t, "window"),
		Policy: rapid.SampledFrom([]live.Policy{live.PolicyLRU, live.PolicyOPC, live.PolicyLFU}).Draw(t, "policy"),
		Group: live.Group{
			Mode: rapid.SampledFrom([]live.Mode{"off", live.LoadSharing, live.Cooperative}).Draw(t, "mode"),
			Size: rapid.IntRange(0, 200).Draw(t, "size"),
		},
	}
	for range rapid.IntRange(0, 2).Draw(t, "pools") {
		config.Pools = append(config.Pools, analysis.Pool{Memory: budget.Draw(t, "memory"), Flash: budget.Draw(t, "flash")})
	}
	for _, name := range rapid.SliceOfNDistinct(rapid.SampledFrom([]string{"a", "b", "c"}), 0, 3, rapid.ID).Draw(t, "names") {
		pool := rapid.IntRange(analysis.NoPool, len(config.Pools)-1).Draw(t, "pool")
		config.Classes = append(config.Classes, analysis.Class{Name: name, Pool: pool})
	}
	return config
}

func TestSnapshotsAreFiniteAndCountersNeverFall(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, highest := newNode(anyConfig(t)), make(map[[2]string]float64)
		for range 4 {
			objects := rapid.Uint64Range(1, 2000).Draw(t, "objects")
			users, count := zipf(objects, 0, objects, 0.8).mixed(), uint32(0)
			s := n.run(func() analysis.Request {
				r := users()
				count++
				r.Class, r.Path, r.Outcome = uint8(count%4), analysis.Path(count%3), analysis.Outcome(count%5)
				r.Segment = uint32(r.Key % objects % 2)
				if count%7 == 0 {
					r.Size, r.Charge = 0, 0
				}
				return r
			}, rapid.SampledFrom([]int{0, 1, 50, 1100}).Draw(t, "requests"))
			if _, err := json.Marshal(s); err != nil {
				t.Fatal(err)
			}
			for _, class := range append(s.Classes, s.All) {
				for model, e := range class.Total.Predicted {
					key := [2]string{class.Name, string(model)}
					if e.Hits.Requests < highest[key] || e.Hits.Requests > class.Total.Traffic.Requests {
						t.Fatalf("%v went from %g to %g of %g", key, highest[key], e.Hits.Requests, class.Total.Traffic.Requests)
					}
					highest[key] = e.Hits.Requests
				}
			}
			n.now = n.now.Add(rapid.SampledFrom([]time.Duration{-time.Second, 0, time.Hour}).Draw(t, "step"))
			if rapid.Bool().Draw(t, "reconfigure") {
				n.Reconfigure(anyConfig(t))
			}
		}
	})
}
