package policies

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/testbed/testkit"
	"github.com/chestore/chestore/testbed/workload"
)

const chunkSize = 1000

func measure(t *testing.T, spec workload.Spec, policy store.Policy, s setup, warm, requests int) ratios {
	t.Helper()
	s.policy = policy
	all, _ := newNode(t, spec, s).measure(warm, requests)
	return all
}

func holding(chunks int) setup { return setup{capacities: []int{chunks}} }

func TestALoopGetsNothingFromLRUAndItsHeadFromOPC(t *testing.T) {
	const capacity, pass = 1000, 1250
	loop := workload.Spec{Chunk: chunkSize, Class: workload.Class{Objects: 1, Loop: true, Size: pass * chunkSize}}
	lru := measure(t, loop, store.LRU, holding(capacity), pass, 8*pass)
	testkit.Near(t, "LRU, and nothing", lru.measured, 0, 0.001)
	testkit.Near(t, "looped reads, and all", lru.looped, 1, 0.001)

	opc := measure(t, loop, store.OPC, holding(capacity), pass, 8*pass)
	atLeast(t, "OPC", opc.measured, 0.75)
	testkit.Near(t, "OPC, and its prediction", opc.measured, opc.predicted[live.OPC], 0.02)
	testkit.Near(t, "OPC, and its prediction under LRU", opc.measured, lru.predicted[live.OPC], 0.02)

	lossy, rng := holding(capacity), rand.New(rand.NewPCG(1, 2))
	lossy.delay = func() int {
		if rng.IntN(100) == 0 {
			return 200 // lost, and asked for again
		}
		return rng.IntN(32)
	}
	atLeast(t, "OPC with loss and reordering", measure(t, loop, store.OPC, lossy, pass, 8*pass).measured, 0.70)
}

var zipf = workload.Spec{Chunk: chunkSize, Class: workload.Class{Objects: 10_000, Zipf: 0.8, Size: chunkSize}}

func TestOPCIsLRUForSingleChunks(t *testing.T) {
	warm, requests := scaled(5000, 100_000), scaled(30_000, 1_000_000)
	opc := measure(t, zipf, store.OPC, holding(1000), warm, requests)
	testkit.Near(t, "OPC, and LRU", opc.measured, measure(t, zipf, store.LRU, holding(1000), warm, requests).measured, 0.01)
	testkit.Near(t, "OPC, and its prediction", opc.measured, opc.predicted[live.OPC], 0.02)
}

func TestLFUComesCloseToItsBound(t *testing.T) {
	lfu := measure(t, zipf, store.LFU, holding(1000), scaled(50_000, 100_000), scaled(80_000, 1_000_000))
	atLeast(t, "LFU", lfu.measured, 0.54)
	testkit.Near(t, "LFU, and its prediction", lfu.measured, lfu.predicted[live.LFU], 0.03)
}

func TestEachClassOfAMixFollowsItsPrediction(t *testing.T) {
	const web, files, ugc, vod = 0, 1, 2, 3
	dedicated := setup{capacities: []int{5000, 5000}, pools: []int{web: 0, files: store.NoPool, ugc: 0, vod: 1}}
	for _, policy := range scaled([]store.Policy{store.LRU}, []store.Policy{store.LRU, store.OPC, store.LFU}) {
		t.Run(string(policy)+", 2011, shared", func(t *testing.T) { checkMix(t, "2011", policy, holding(10_000)) })
		t.Run(string(policy)+", 2015, dedicated", func(t *testing.T) { checkMix(t, "2015", policy, dedicated) })
	}
}

func checkMix(t *testing.T, mix string, policy store.Policy, s setup) {
	s.policy = policy
	model := live.Model(policy)
	if policy == store.LRU {
		model = live.Che
	}
	n := newNode(t, workload.Spec{Chunk: chunkSize, Mix: mix}, s)
	all, classes := n.measure(scaled(30_000, 500_000), scaled(120_000, 1_000_000))
	classes[live.All] = all
	for class, r := range classes {
		testkit.Near(t, fmt.Sprintf("%s, and %s", class, model), r.measured, r.predicted[model], 0.02)
	}
}
