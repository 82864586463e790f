package plan

import (
	"cmp"
	"errors"
	"slices"

	"github.com/chestore/chestore/analysis/live"
)

var errTooLittleTraffic = errors.New("the daemon has seen too little traffic to plan from: try again when it has served a few thousand requests")

// poolOf is the index of a class's pool, or -1.
func poolOf(s *live.Snapshot, class string) int {
	return slices.IndexFunc(s.Pools, func(p live.PoolState) bool { return slices.Contains(p.Classes, class) })
}

// Observed returns w with the classes that a daemon has seen traffic in, and
// the capacity that they have there. Classes keep their budgets and bypasses,
// and an object's size is what it takes of the store. Whatever w says of a
// catalogue applies to every class, and its intensity replaces the daemon's.
func (w Workload) Observed(s *live.Snapshot) (Workload, Capacity, error) {
	if w.Mix != "" || w.Classes != nil {
		return w, Capacity{}, errTwoWorkloads
	}
	observed := Workload{Rate: w.Rate, Traffic: w.Traffic}
	var reads float64         // of whole objects, in the window
	used := map[int]float64{} // the budgets of the pools with traffic
	for _, traffic := range s.Classes {
		mix := traffic.Mix
		if mix == nil || mix.ByteShare == 0 || mix.ObjectBytes == 0 {
			continue
		}
		class := Class{Name: traffic.Name, Bypass: true}
		size := cmp.Or(mix.ObjectCharge, mix.ObjectBytes*usualMarkup(s))
		if i := poolOf(s, class.Name); i >= 0 {
			// What is in RAM is on flash too, so the larger tier decides what hits.
			budget := s.Pools[i].Budget
			class.Bypass, used[i] = false, max(budget.Memory, budget.Flash)
			if budget.Flash > budget.Memory {
				size = mix.ObjectBytes
			}
			if !s.Pools[i].Shared && !s.Pools[i].Auto {
				class.Budget = Bytes(used[i])
			}
		}
		class.Share, class.Catalogue = mix.ByteShare*size/mix.ObjectBytes, w.over(observedCatalogue(*mix, size))
		observed.Classes = append(observed.Classes, class)
		reads += traffic.Window.Traffic.Bytes / mix.ObjectBytes
	}
	if !s.Ready || observed.Classes == nil {
		return w, Capacity{}, errTooLittleTraffic
	}
	if w.Rate == 0 && w.Traffic == 0 && s.CoveredSeconds > 0 {
		observed.Rate = reads / s.CoveredSeconds
	}
	var capacity float64
	for _, budget := range used {
		capacity += budget
	}
	return observed, Bytes(capacity), nil
}

// usualMarkup is the size that a byte of content has in the plan, on average.
// A class that is never stored gets it too, so as to keep its share of the bytes.
func usualMarkup(s *live.Snapshot) float64 {
	var charged, bytes float64
	for _, class := range s.Classes {
		if mix := class.Mix; mix != nil && mix.ObjectCharge > 0 && mix.ObjectBytes > 0 {
			charged += mix.ByteShare * mix.ObjectCharge / mix.ObjectBytes
			bytes += mix.ByteShare
		}
	}
	if bytes == 0 || slices.ContainsFunc(s.Pools, func(p live.PoolState) bool { return p.Budget.Flash > p.Budget.Memory }) {
		return 1
	}
	return charged / bytes
}
