package flashtest

import (
	"fmt"
	"math"
	"testing"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/workload"
)

func TestFlashHitsAsPredictedWithLittleWear(t *testing.T) {
	t.Parallel()
	memory, catalogues := 500_000, []uint64{100_000}
	if long {
		memory, catalogues = 2_000_000, []uint64{100_000, 1_000_000}
	}
	for _, objects := range catalogues {
		s, requests := newSite(t), uint64(memory/8)
		spec := workload.Spec{Seed: 1, Class: workload.Class{Objects: objects, Zipf: 0.8, Size: 1000}}
		s.serveFlash(fmt.Sprint(memory, "B"), fmt.Sprint(20*memory, "B"), "--window", "1s")
		c := s.consumer(spec, func(c *load.Config) { c.Window = 16 })
		s.run(c, load.Limit{Requests: requests})
		before := s.status()
		measured := s.run(c, load.Limit{Requests: requests}).HitRatio
		after := s.status()

		from, to := before.Analysis.All.Total, after.Analysis.All.Total
		share := func(from, to float64) float64 { return (to - from) / float64(requests) }
		predicted := share(from.Predicted[live.Che].Hits.Requests, to.Predicted[live.Che].Hits.Requests)
		inRAM := share(from.Outcomes.MemoryHit.Requests, to.Outcomes.MemoryHit.Requests)
		predictedInRAM := share(from.Memory[live.Che].Hits.Requests, to.Memory[live.Che].Hits.Requests)
		ideal := idealLRU(t, spec, requests, 20*memory/int(to.Traffic.Bytes/to.Traffic.Requests))
		wear := float64(after.Flash.WrittenBytes-before.Flash.WrittenBytes) / float64(after.Flash.StoredBytes-before.Flash.StoredBytes)
		t.Logf("%d objects: measured %.3f, predicted %.3f, ideal LRU %.3f; in RAM %.3f, predicted %.3f; write amplification %.2f",
			objects, measured, predicted, ideal, inRAM, predictedInRAM, wear)
		if !(max(math.Abs(measured-predicted), math.Abs(measured-ideal), math.Abs(inRAM-predictedInRAM)) <= 0.02 && wear <= 1.5) {
			t.Errorf("want each within 0.02, and amplification at most 1.5; flash: %+v", after.Flash)
		}
		s.kill()
	}
}

func TestOPCAndLFUOnFlashHitAsTheirModelsPredict(t *testing.T) {
	if !long {
		t.Skip("set CHESTORE_LONG=1 to run this")
	}
	for _, c := range []struct {
		policy   live.Model
		class    workload.Class
		requests uint64
	}{
		{live.LFU, workload.Class{Objects: 100_000, Zipf: 0.8, Size: 1000}, 400_000},
		{live.OPC, workload.Class{Objects: 2000, Zipf: 0.8, Size: 50_000}, 400_000},
	} {
		s := newSite(t)
		s.serveFlash("500kB", "10MB", "--window", "1s", "--policy", string(c.policy))
		consumer := s.consumer(workload.Spec{Seed: 1, Chunk: 1000, Class: c.class}, func(c *load.Config) { c.Window = 16 })
		s.run(consumer, load.Limit{Requests: c.requests})
		before := s.status().Analysis.All.Total.Predicted[c.policy].Hits.Requests
		measured := s.run(consumer, load.Limit{Requests: c.requests}).HitRatio
		predicted := (s.status().Analysis.All.Total.Predicted[c.policy].Hits.Requests - before) / float64(c.requests)
		t.Logf("%s: measured %.3f, predicted %.3f", c.policy, measured, predicted)
		if math.Abs(measured-predicted) > 0.02 {
			t.Errorf("%s: want them within 0.02", c.policy)
		}
		s.kill()
	}
}

// idealLRU is the hit ratio of an exact LRU with no overhead, in the second of two runs.
func idealLRU(t *testing.T, spec workload.Spec, requests uint64, packets int) float64 {
	source, err := workload.New(spec)
	check(t, err)
	cache, err := simplelru.NewLRU[uint64, bool](packets, nil)
	check(t, err)
	hits := 0
	for i := range 2 * requests {
		request, _ := source.Next() // a generator never fails
		object := request.Object
		if _, ok := cache.Get(object); !ok {
			cache.Add(object, true)
		} else if i >= requests {
			hits++
		}
	}
	return float64(hits) / float64(requests)
}
