package plan

import (
	"cmp"
	"fmt"

	"github.com/chestore/chestore/analysis/model"
	"github.com/chestore/chestore/analysis/plot"
)

// Loops asks how often readers of large objects meet looped replacement under
// packet LRU, and what OPC would gain.
type Loops struct {
	Workload `yaml:",inline"`
	Capacity Capacity `yaml:"capacity"`
}

// LoopsResult is the answer to a [Loops]. All its shares are of requests for objects.
type LoopsResult struct {
	Unit        Unit      `json:"unit"`
	Capacity    float64   `json:"capacity"`
	Paced       LoopModel `json:"paced"`       // Che's, for readers at a steady pace
	ThreeState  LoopModel `json:"three_state"` // the paper's own
	OPCHitRatio float64   `json:"opc_hit_ratio"`
}

// LoopModel is one model's view of packet LRU.
type LoopModel struct {
	HitRatio float64 `json:"hit_ratio"`
	Looped   float64 `json:"looped"`
}

// Solve answers the question.
func (q Loops) Solve() (LoopsResult, error) {
	d, err := q.demand()
	if err != nil {
		return LoopsResult{}, err
	}
	if !q.Capacity.given {
		return LoopsResult{}, ErrNoCapacity
	}
	capacity, err := d.amount("capacity", q.Capacity)
	if err := cmp.Or(err, d.needPace("looped replacement")); err != nil {
		return LoopsResult{}, err
	}
	all := d.all()
	lru := all.Cache(model.LRU, capacity)
	result := LoopsResult{
		Unit: d.unit, Capacity: capacity,
		Paced:       LoopModel{lru.HitRatio, all.LoopedShare(lru.Time)},
		OPCHitRatio: all.Cache(model.OPC, capacity).HitRatio,
	}
	result.ThreeState.HitRatio, result.ThreeState.Looped = all.Coarse().ThreeState(capacity)
	return result, nil
}

// Table has a row for each model.
func (r LoopsResult) Table() Table {
	t := Table{Columns: []string{"policy", "model", "hit ratio", "looped replacement"}}
	t.Add(Text("lru"), Text("paced"), Ratio(r.Paced.HitRatio), Ratio(r.Paced.Looped))
	t.Add(Text("lru"), Text("three-state"), Ratio(r.ThreeState.HitRatio), Ratio(r.ThreeState.Looped))
	t.Add(Text("opc"), Text("cycle"), Ratio(r.OPCHitRatio), Ratio(0))
	t.Notes = []string{fmt.Sprintf("With %s, OPC changes the hit ratio by %+.1f points.",
		r.Unit.format(r.Capacity), 100*(r.OPCHitRatio-r.Paced.HitRatio))}
	return t
}

// Sweep varies the capacity, in the paced model.
func (q Loops) Sweep() ([]plot.Chart, error) {
	d, err := q.demand()
	if err != nil {
		return nil, err
	}
	if err := d.needPace("looped replacement"); err != nil {
		return nil, err
	}
	all := d.coarse().all()
	chart := plot.Chart{Title: "Hits and looped replacement, under LRU and OPC", X: d.capacities("capacity", 0, curvePoints/2), Y: plot.Axis{Label: "share of requests"}}
	for _, capacity := range chart.X.Values {
		lru := all.Cache(model.LRU, capacity)
		extend(&chart, "lru hits", lru.HitRatio)
		extend(&chart, "opc hits", all.Cache(model.OPC, capacity).HitRatio)
		extend(&chart, "lru looped", all.LoopedShare(lru.Time))
	}
	return []plot.Chart{chart}, nil
}
