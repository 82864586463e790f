package live_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/cespare/xxhash/v2"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/analysis/trace"
)

// behind is the misses of so many caches of 1,000 packets that share the users.
func (s source) behind(caches int) source {
	level1 := make([]*lru, caches)
	for i := range level1 {
		level1[i] = newLRU(1000 * packet)
	}
	rng := rand.New(rand.NewPCG(2, 2))
	return func() analysis.Request {
		for {
			if r := s(); !level1[rng.IntN(caches)].request(r.Key, packet) {
				return r
			}
		}
	}
}

func TestReuseFollowsLevelTwoWhereCheCannot(t *testing.T) {
	for _, c := range []struct {
		caches   int
		lru, che float64
	}{{1, 0.029, 0.159}, {4, 0.125, 0.159}} {
		t.Run(fmt.Sprint(c.caches), func(t *testing.T) {
			requests := zipf(1, 0, 1e4, 0.8).behind(c.caches).through(newLRU(1000 * packet))
			n := newNode(oneClass(1000 * packet))
			window := n.run(requests, 70_000).All.Window
			near(t, "measured", window.Measured.Ratio.Requests, c.lru, 0.005)
			near(t, "che", window.Predicted[live.Che].Ratio.Requests, c.che, 0.005)
			near(t, "locality", window.Gap.Locality, c.lru-c.che, 0.01)
			near(t, "unexplained", window.Gap.Unexplained, 0, 0.003)
		})
	}
}

// checkWhatIf compares the curve with real caches of each size, from cold.
func checkWhatIf(t *testing.T, requests []analysis.Request, packets int64, tolerance float64) []live.WhatIf {
	t.Helper()
	n, actual := newNode(modelsOnly(oneClass(packets*packet))), newLRU(packets*packet)
	for _, r := range requests {
		n.observe(actual.serve(r))
	}
	total := n.snapshot().All.Total
	t.Logf("che %.4f", total.Predicted[live.Che].Ratio.Requests)
	near(t, "reuse", total.Predicted[live.Reuse].Ratio.Requests, total.Measured.Ratio.Requests, tolerance)
	for i := 0; i < len(total.WhatIf); i += 2 {
		point := total.WhatIf[i]
		other, hits := newLRU(int64(point.Bytes)), 0.0
		for _, r := range requests {
			if other.request(r.Key, int64(r.Charge)) {
				hits++
			}
		}
		near(t, fmt.Sprintf("at %g times", point.Factor), point.Ratio.Requests, hits/float64(len(requests)), tolerance)
	}
	return total.WhatIf
}

func TestWhatIfMatchesCachesOfOtherSizes(t *testing.T) {
	curve := checkWhatIf(t, zipf(1, 0, 1e5, 0.8).mixed().take(40_000), 20_000, 0.005)
	first, last := curve[0], curve[len(curve)-1]
	if first.Factor != 1.0/16 || !first.Reached || last.Factor != 8 || last.Reached {
		t.Errorf("the curve runs from %+v to %+v, want from 1/16, reached, to 8, beyond the requests", first, last)
	}
}

// bursty repeats a recent request half of the time, and moves on to new names
// every 10,000 requests.
func bursty() source {
	rng := rand.New(rand.NewPCG(3, 3))
	var past []analysis.Request
	var fresh source
	return func() analysis.Request {
		if len(past)%10_000 == 0 {
			fresh = zipf(uint64(len(past)), uint64(len(past))/4, 1e4, 0.7)
		}
		r := fresh()
		if back := int(math.Pow(5000, rng.Float64())); back <= len(past) && rng.IntN(2) == 0 {
			r = past[len(past)-back]
		}
		past = append(past, r)
		return r
	}
}

func TestWhatIfHoldsOnBurstyShiftingTraffic(t *testing.T) {
	checkWhatIf(t, bursty().take(50_000), 1200, 0.005)
}

func TestReuseTellsALoopThatJustFitsFromOneThatDoesNot(t *testing.T) {
	for _, names := range []uint64{985, 1015} {
		count := uint64(0)
		loop := source(func() analysis.Request { count++; return chunk(count % names) })
		gap := newNode(oneClass(1000*packet)).run(loop.through(newLRU(1000*packet)), 20_000).All.Total.Gap
		near(t, fmt.Sprint("unexplained with ", names), gap.Unexplained, 0, 0.002)
	}
}

func TestReuseMatchesRecordedTraces(t *testing.T) {
	folder := os.Getenv("CHESTORE_TRACES")
	if folder == "" {
		t.Skip("set CHESTORE_TRACES to a folder with web07.txt.gz and cloudPhysicsIO.txt.zst")
	}
	for _, name := range []string{"web07.txt.gz", "cloudPhysicsIO.txt.zst"} {
		requests := readTrace(t, filepath.Join(folder, name))
		for _, packets := range []int64{1200, 3000, 10_000} {
			t.Run(fmt.Sprint(name, "/", packets), func(t *testing.T) { checkWhatIf(t, requests, packets, 0.02) })
		}
	}
}

func readTrace(t *testing.T, path string) (requests []analysis.Request) {
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	reader, err := trace.NewReader(bytes.NewReader(content), trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	for {
		record, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return requests
		} else if err != nil {
			t.Fatal(err)
		}
		requests = append(requests, chunk(xxhash.Sum64(record.Name)))
	}
}

func TestEachTierIsPredicted(t *testing.T) {
	const onFlash = packetSize + 24
	config := oneClass(500 * packet)
	config.Pools[0].Flash, config.FlashOverhead = 10_000*onFlash, onFlash-packetSize
	memory, flash, users := newLRU(500*packet), newLRU(10_000*onFlash), zipf(1, 0, 1e5, 0.8)
	s := newNode(modelsOnly(config)).run(func() analysis.Request {
		r := memory.serve(users())
		if flash.request(r.Key, onFlash) && r.Outcome == analysis.Miss {
			r.Outcome = analysis.FlashHit
		}
		return r
	}, 80_000)
	total := s.All.Total
	agree(t, live.Period{}, total, live.Che, live.Reuse)
	for _, m := range []live.Model{live.Che, live.Reuse} {
		near(t, "memory", total.Memory[m].Ratio.Requests, total.Outcomes.MemoryHit.Requests/total.Traffic.Requests, 0.005)
	}
	near(t, "memory in use", s.All.Occupancy.Memory/(500*packet), 1, 0.03)
	near(t, "flash in use", s.All.Occupancy.Flash/(10_000*onFlash), 1, 0.03)
}

func TestLFUIsPredictedBetweenLRUAndItsBound(t *testing.T) {
	config := oneClass(1000 * packet)
	config.Policy = live.PolicyLFU
	window := newNode(modelsOnly(config)).run(zipf(1, 0, 1e4, 0.8), 100_000).All.Window
	near(t, "che", window.Predicted[live.Che].Ratio.Requests, 0.4367, 0.007)
	// TinyLFU with exact counts gives 0.545 to 0.563, and the bound is 0.571.
	near(t, "lfu", window.Predicted[live.LFU].Ratio.Requests, 0.554, 0.009)
}
