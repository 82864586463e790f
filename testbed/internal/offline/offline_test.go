package offline

import (
	"math"
	"testing"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/testbed/scenario"
)

const zipf = "{objects: 10000, zipf: 0.8}"

func predict(t *testing.T, workload, levels string) Prediction {
	t.Helper()
	runs, err := scenario.Parse("s.yaml", []byte("measure: {requests: 1}\nworkload: "+workload+"\nlevels: "+levels))
	if err != nil {
		t.Fatal(err)
	}
	return Predict(runs[0])
}

func TestTopologiesGiveThePapersValues(t *testing.T) {
	for _, c := range []struct {
		name, workload, levels string
		local, network         float64 // the first is level 1's
	}{
		{"one cache", zipf, "[{packets: 1000}]", 0.436660, 0.436660},
		{"LFU bound", zipf, "[{packets: 1000, daemon: {policy: lfu}}]", 0.570618, 0.570618},
		{"two levels", zipf, "[{count: 4, packets: 1000}, {packets: 1000}]", 0.436660, 0.526790},
		{"level 2 shared by hash", zipf, "[{count: 3, packets: 1000, spread: true}, {count: 4, packets: 250}]", 0.436660, 0.526790},
		{"load sharing", zipf, "[{count: 20, group: 10, packets: 500, daemon: {peering: load-sharing}}]", 0.079163, 0.791631},
		{"cooperative", zipf, "[{count: 10, packets: 500, daemon: {peering: cooperative}}]", 0.303639, 0.587075},
		{"tree", "{objects: 3518, zipf: 0.8}", "[{count: 100, packets: 512}, {count: 10, packets: 512}, {packets: 512}]", 0.4845, 0.6607},
		{"objects of ten chunks", "{objects: 10000, zipf: 0.8, size: 80KB}", "[{packets: 10000}]", 0.436660, 0.436660},
		{
			"one class of two cached", "{classes: [{name: a, objects: 10000, zipf: 0.8}, {name: b, objects: 10}]}",
			"[{packets: 1000, daemon: {classes: [{name: b, bypass: true}]}}]", 0.218330, 0.218330,
		},
	} {
		p := predict(t, c.workload, c.levels)
		local, network := p.Levels[0].Local[live.All].Requests, p.Network[live.All].Requests
		if math.Abs(local-c.local) > 1e-4 || math.Abs(network-c.network) > 1e-4 {
			t.Errorf("%s: %.6f and %.6f, want %.6f and %.6f", c.name, local, network, c.local, c.network)
		}
	}
}

func TestNothingIsPredictedFromTheFirstLevelThatNoModelDescribes(t *testing.T) {
	for _, c := range []struct {
		workload, levels string
		predicted        int
	}{
		{"{objects: 10, loop: true}", "[{packets: 100}]", 0},
		{zipf, "[{count: 3, with_users: 2, packets: 100}]", 0},
		{zipf, "[{packets: 100}, {packets: 100, daemon: {flash: 1GB}}, {packets: 100}]", 1},
		{zipf, "[{count: 3, packets: 100}, {count: 2, packets: 100}]", 1},
		{zipf, "[{count: 4, packets: 100, daemon: {peering: load-sharing}}, {count: 2, packets: 100}]", 1},
	} {
		if p := predict(t, c.workload, c.levels); len(p.Levels) != c.predicted || p.Network != nil {
			t.Errorf("%s with %s: %+v", c.workload, c.levels, p)
		}
	}
}
