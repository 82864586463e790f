package live_test

import (
	"math"
	"reflect"
	"runtime"
	"testing"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
)

func heapMiB() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / (1 << 20)
}

func TestMemoryGrowsWithTrafficUpToItsBound(t *testing.T) {
	before := heapMiB()
	config := oneClass(2e5 * packet)
	config.Policy = live.PolicyAuto
	n := newNode(config)
	idle := heapMiB() - before
	number := uint64(0)
	sampling := n.run(func() analysis.Request {
		number++
		r := chunk(max(number, 2)) // the first comes twice, and is stale
		r.Object, r.Segment, r.Traits = chunk(max(number, 2)/2).Key+1, uint32(max(number, 2)%2), analysis.MustBeFresh
		return r
	}, 320_000).Pools[0].Sampling
	busy := heapMiB() - before
	runtime.KeepAlive(n)
	t.Logf("%.1f MiB idle, %.1f MiB full", idle, busy)
	if idle > 2.5 || busy > 32 || sampling == 1 {
		t.Errorf("want at most 2.5 MiB idle, and 32 with the sample full; the sampling rate is %g", sampling)
	}
}

// cramped shares the memory with idle pools, which leaves room for some 5,000
// names, so that a small cache is sampled as a huge one would be.
func cramped(packets int64) *node {
	config := oneClass(packets * packet)
	config.Pools = append(config.Pools, make([]analysis.Pool, 31)...)
	return newNode(config)
}

func TestAThinSampleIsReproducible(t *testing.T) {
	var snapshots [2]*live.Snapshot
	for i := range snapshots {
		snapshots[i] = cramped(5000).run(zipf(1, 0, 1e5, 0.8).mixed(), 30_000)
	}
	if a, b := snapshots[0], snapshots[1]; a.Pools[0].Sampling == 1 || !reflect.DeepEqual(a, b) {
		t.Errorf("the same requests gave, at a sampling rate of %g,\n%+v\nand\n%+v", a.Pools[0].Sampling, a.All, b.All)
	}
}

func TestAThinSampleStaysWithinItsUncertainty(t *testing.T) {
	n, requests := cramped(20_000), zipf(1, 0, 1e5, 0.8).through(newLRU(20_000*packet))
	s := n.run(requests, 120_000)
	for _, m := range []live.Model{live.Che, live.Reuse} {
		predicted := s.All.Total.Predicted[m].Ratio
		near(t, string(m), predicted.Requests, s.All.Total.Measured.Ratio.Requests, min(predicted.Uncertainty, 0.02))
	}

	// Windows of 200 requests have two or three sampled ones each, which taken
	// as they come would put the prediction off by some 20 points.
	n.pace = 5 * time.Millisecond
	n.run(requests, 2000)
	const windows = 80
	var squares float64
	for range windows {
		gap := n.run(requests, 200).All.Window.Gap
		squares += gap.Unexplained * gap.Unexplained
		near(t, "unexplained", gap.Unexplained, 0, gap.Uncertainty)
	}
	near(t, "its root mean square", math.Sqrt(squares/windows), 0, 0.1)
}
