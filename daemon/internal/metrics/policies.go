package metrics

import (
	"strconv"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/snapshot"
)

func policyMetrics() []metric {
	byPolicy := []string{"policy"}
	each := func(part func(*live.Ratio) float64) func(*snapshot.Status, emitter) {
		return func(s *snapshot.Status, emit emitter) {
			for policy, e := range s.Analysis.All.Window.Policies {
				emit.ratio(e, part, string(policy))
			}
		}
	}
	return []metric{
		{"policy_hit_ratio", gauge, byPolicy, "What each policy would have hit of the window's requests, by its shadow cache.", each(byRequests)},
		{"policy_byte_hit_ratio", gauge, byPolicy, "chestore_policy_hit_ratio, weighted by bytes.", each(byBytes)},
		{"policy_hit_ratio_uncertainty", gauge, byPolicy, "Two standard deviations of chestore_policy_hit_ratio.", each(uncertainty)},
		{"policy_running", gauge, []string{"pool", "policy"}, "1 for the policy that a pool runs.",
			func(s *snapshot.Status, emit emitter) {
				for pool, p := range s.Policies {
					emit(1, strconv.Itoa(pool), string(p.Policy))
				}
			}},
		{"pool_memory_budget_bytes", gauge, []string{"pool", "class"}, "The memory budget of a pool, once for each of its classes. It moves under memory: auto.",
			func(s *snapshot.Status, emit emitter) {
				for i, pool := range s.Analysis.Pools {
					for _, class := range pool.Classes {
						emit(pool.Budget.Memory, strconv.Itoa(i), class)
					}
				}
			}},
		{"policy_switches_total", counter, []string{"pool"}, "How often auto has given a pool another policy.",
			func(s *snapshot.Status, emit emitter) {
				for pool, p := range s.Policies {
					emit(float64(p.Switches), strconv.Itoa(pool))
				}
			}},
	}
}
