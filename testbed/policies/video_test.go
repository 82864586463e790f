package policies

import (
	"fmt"
	"slices"
	"testing"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/testbed/testkit"
	"github.com/chestore/chestore/testbed/workload"
)

// A chunk of the video mix stands for 25 MB, whatever its size. A video has
// about 300, so it takes a million requests to see a few thousand viewers.
const chunksPerTB = 40_000

var video = workload.Spec{Chunk: chunkSize, Mix: "video"}

// compare checks each policy against its model.
func compare(t *testing.T, spec workload.Spec, s setup, warm, requests int) (lru, opc ratios) {
	t.Helper()
	lru, opc = measure(t, spec, store.LRU, s, warm, requests), measure(t, spec, store.OPC, s, warm, requests)
	testkit.Near(t, "LRU, and Che", lru.measured, lru.predicted[live.Che], 0.02)
	testkit.Near(t, "OPC, and its prediction", opc.measured, opc.predicted[live.OPC], 0.02)
	return lru, opc
}

func checkLoops(t *testing.T, lru ratios) {
	t.Helper()
	testkit.Near(t, "looped reads under LRU, and their model", lru.looped, lru.predictedLooped, 0.015)
}

func TestOPCGainsOnVideoInCoarseChunks(t *testing.T) {
	const coarser = 8
	spec, err := video.Resolve()
	if err != nil {
		t.Fatal(err)
	}
	b := &spec.Classes[0].Bitrate
	*b = workload.Bitrate{Mean: b.Mean / coarser, Deviation: b.Deviation / coarser, Min: b.Min / coarser, Max: b.Max / coarser}
	lru, opc := compare(t, spec, holding(chunksPerTB/coarser/2), 30_000, 120_000)
	checkLoops(t, lru)
	atLeast(t, "OPC less LRU", opc.measured-lru.measured, 0.06)
}

func TestOPCGainsOnVideo(t *testing.T) {
	if !testkit.Long() {
		t.Skip("takes four minutes: set CHESTORE_LONG=1")
	}
	t.Run("0.1 TB", func(t *testing.T) {
		lru, _ := compare(t, video, holding(chunksPerTB/10), 500_000, 12_000_000)
		checkLoops(t, lru)
	})
	t.Run("0.1 TB, over catalogues", func(t *testing.T) {
		var factors, gains []float64
		for catalogue := range 21 {
			spec, err := video.Resolve()
			if err != nil {
				t.Fatal(err)
			}
			spec.Classes[0].Name = fmt.Sprint("v", catalogue) // the sizes of the videos follow from it
			lru := measure(t, spec, store.LRU, holding(chunksPerTB/10), 100_000, 1_000_000).measured
			opc := measure(t, spec, store.OPC, holding(chunksPerTB/10), 100_000, 1_000_000).measured
			factors, gains = append(factors, opc/lru), append(gains, opc-lru)
		}
		slices.Sort(factors)
		slices.Sort(gains)
		t.Logf("OPC over LRU: %.2f\nOPC less LRU: %.3f", factors, gains)
		atLeast(t, "OPC over LRU, in the median catalogue", factors[len(factors)/2], 2)
		atLeast(t, "OPC less LRU, in the worst", gains[0], 0.06)
	})
	t.Run("1 TB", func(t *testing.T) {
		lru, opc := compare(t, video, holding(chunksPerTB), 500_000, 2_000_000)
		checkLoops(t, lru)
		atLeast(t, "OPC less LRU", opc.measured-lru.measured, 0.06)
	})
	t.Run("0.25 TB, impatient viewers", func(t *testing.T) {
		spec := video
		spec.Impatience = 0.7
		lru, opc := compare(t, spec, holding(chunksPerTB/4), 300_000, 1_000_000)
		checkLoops(t, lru)
		atLeast(t, "OPC less LRU", opc.measured-lru.measured, 0.06)
	})
	t.Run("0.25 TB, one of four peers", func(t *testing.T) {
		const peers, run = 4, 16
		s := holding(chunksPerTB / 4 / peers)
		s.owns = func(id chunking.ID) bool { return chunking.Chunk(id.Object, id.Segment/run).Key%peers == 0 }
		lru, opc := compare(t, video, s, 100_000, 500_000)
		atLeast(t, "OPC less LRU", opc.measured-lru.measured, 0.06)
	})
}
