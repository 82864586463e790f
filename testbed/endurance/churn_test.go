//go:build linux

package endurance

import (
	"testing"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/testbed/testkit"
)

func TestMemoryStaysWithinItsBoundThroughEndlessNewNames(t *testing.T) {
	type run struct {
		budget input.Size
		policy string
		names  uint64
	}
	runs := []run{{64 * mib, "lru", 300_000}}
	if testkit.Long() {
		runs = []run{{256 * mib, "lru", 20e6}, {256 * mib, "opc", 20e6}, {256 * mib, "lfu", 20e6}, {2560 * mib, "lru", 20e6}}
	}
	for _, r := range runs {
		t.Run(r.policy+"-"+r.budget.String(), func(t *testing.T) {
			d := testkit.Serve(t, "--memory", r.budget.String(), "--policy", r.policy)
			awaitIdle := noteIdle(t, d)
			spec, limit := distinct(r.names)
			fetch(t, d, spec, limit)

			if misses := d.Metric("chestore_requests_total", `result="miss"`); misses < float64(r.names) {
				t.Errorf("only %v of %d names were new", misses, r.names)
			}
			content := 1000 * d.Metric("chestore_store_packets", `tier="memory"`) / float64(r.budget)
			t.Logf("content is %.1f%% of the budget", 100*content)
			if content < 0.75 {
				t.Error("want 75% or more")
			}
			checkResident(t, d, r.budget, 0)
			awaitIdle()
		})
	}
}
