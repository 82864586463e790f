package plan

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/analysis/plot"
	"github.com/chestore/chestore/internal/policy"
)

// ReplayResult is what the daemon's own estimator makes of a whole trace, for
// a cache that starts empty. Its ratios are those of the model of lru or lfu, or else of
// the simulated policy.
type ReplayResult struct {
	Ratios
	Unit     Unit                  `json:"unit"`
	Capacity float64               `json:"capacity"`
	Requests int64                 `json:"requests"`
	Models   map[live.Model]Ratios `json:"models"`
	// Policies has each of them simulated at the capacity.
	Policies []PolicyRatios `json:"policies"`
	// WhatIf is the reuse model from 1/16 to 8 times the capacity.
	WhatIf []WhatIf `json:"what_if"`

	// recorded and budget, which is the capacity in its units, are for the charts.
	recorded *recording
	budget   int64
}

// WhatIf is the outcome of an LRU cache of another size.
type WhatIf struct {
	Capacity float64 `json:"capacity"`
	Ratios
	// Reached is false if the trace would not fill such a cache, which would
	// then do better once warm.
	Reached bool `json:"reached"`
}

// Replay answers the question for the requests of a trace, in their order and
// in bounded memory. It takes a capacity, an object size, and one of the daemon's policies.
func (q Hit) Replay(source Trace) (ReplayResult, error) {
	policy, err := q.replayPolicy()
	if err != nil {
		return ReplayResult{}, err
	}
	result := ReplayResult{Unit: InBytes, Capacity: q.Capacity.amount, Models: map[live.Model]Ratios{}}
	objectSize := float64(q.ObjectSize)
	if !q.Capacity.inBytes {
		result.Unit, objectSize = InObjects, 1
	}
	f, err := newFeed(source, objectSize)
	if err != nil {
		return ReplayResult{}, err
	}
	if !f.sized {
		return ReplayResult{}, fmt.Errorf("capacity %v is in bytes, but the trace has no sizes: want a size column, an object_size, or a bare number of objects", q.Capacity)
	}
	if q.Capacity.inBytes {
		f.footprint = q.Footprint
	}
	budget, recorded := int64(min(result.Capacity/f.grain, 1<<60)), newRecording()
	estimator := live.New(live.Config{
		Policy: policy, NoShadows: true,
		Pools:   []analysis.Pool{{Memory: budget}},
		Classes: []analysis.Class{{Name: "trace"}},
	})
	// The models count time in requests. A window for each batch leaves them to
	// choose how far back they learn.
	now := time.Unix(0, 0)
	result.Requests, err = f.drain(func(batch []analysis.Request) {
		now = now.Add(time.Minute)
		recorded.add(batch)
		estimator.Observe(now, batch)
	})
	if err != nil {
		return ReplayResult{}, err
	}
	estimator.Refresh(now)
	if err := result.take(estimator.Snapshot(), policy); err != nil {
		return ReplayResult{}, err
	}
	result.Policies, result.recorded, result.budget = recorded.policies(budget), recorded, budget
	for _, simulated := range result.Policies {
		if policy != live.PolicyLRU && policy != live.PolicyLFU && live.Policy(simulated.Policy) == policy {
			result.Ratios = simulated.Ratios
		}
	}
	return result, nil
}

func (q Hit) replayPolicy() (live.Policy, error) {
	name, err := choose("policy", q.Policy, append(policy.Names(), fifo)...)
	rest := q
	rest.ObjectSize = 0
	switch {
	case err != nil:
		return "", err
	case name == fifo || q.Target != 0 || !rest.isOneCache():
		return "", errors.New("a trace is replayed through one cache of a given capacity, under a policy of the daemon: for anything more, add --fit to plan with the Zipf law that fits it")
	case q.Capacity.amount == 0:
		return "", ErrNoCapacity
	}
	return live.Policy(name), nil
}

// isOneCache reports whether q says nothing but a policy, a capacity and a target.
func (q Hit) isOneCache() bool {
	if strings.EqualFold(q.Peering, peeringOff) {
		q.Peering = ""
	}
	q.Policy, q.Capacity, q.Target, q.Footprint = "", Capacity{}, 0, nil
	return reflect.ValueOf(q).IsZero()
}

func (r *ReplayResult) take(snapshot *live.Snapshot, policy live.Policy) error {
	if !snapshot.Ready {
		return fmt.Errorf("the trace has %d requests: too few to predict from", r.Requests)
	}
	total := snapshot.All.Total
	for name, estimate := range total.Predicted {
		// A trace does not say how long objects take to read, which OPC turns on.
		if estimate.Ratio != nil && name != live.OPC {
			r.Models[name] = ratiosOf(*estimate.Ratio)
		}
	}
	r.Ratios = r.Models[live.Reuse]
	if policy == live.PolicyLFU {
		r.Ratios = r.Models[live.LFU]
	}
	for _, point := range total.WhatIf {
		r.WhatIf = append(r.WhatIf, WhatIf{point.Factor * r.Capacity, ratiosOf(point.Ratio), point.Reached})
	}
	return nil
}

// Table has a row for each model, then the what-if curve by doublings, and then each policy.
func (r ReplayResult) Table() Table {
	t := Table{Columns: []string{"model", "capacity", "hit ratio", "byte hit ratio", "remark"}}
	add := func(model live.Model, capacity float64, ratios Ratios, remark string) {
		t.Add(Text(string(model)), r.Unit.cell(capacity), Ratio(ratios.HitRatio), Ratio(ratios.ByteHitRatio), Text(remark))
	}
	if ratios, ok := r.Models[live.LFU]; ok {
		add(live.LFU, r.Capacity, ratios, "frequency admission")
	}
	add(live.Reuse, r.Capacity, r.Models[live.Reuse], "LRU on the requests in their order")
	add(live.Che, r.Capacity, r.Models[live.Che], "LRU, were the requests independent")
	for _, point := range r.WhatIf {
		if doublings := math.Log2(point.Capacity / r.Capacity); doublings != 0 && doublings == math.Round(doublings) {
			remark := "what if"
			if !point.Reached {
				remark += "; the trace does not fill it"
			}
			add(live.Reuse, point.Capacity, point.Ratios, remark)
		}
	}
	for _, p := range r.Policies {
		remark := "simulated"
		if p.Policy == belady {
			remark += "; knows the future"
		}
		add(live.Model(p.Policy), r.Capacity, p.Ratios, remark)
	}
	t.Notes = []string{fmt.Sprintf("%s requests, from an empty cache.", InObjects.cell(float64(r.Requests)).shown)}
	return t
}

// Charts returns the what-if curve, and each policy simulated at the same capacities.
func (r ReplayResult) Charts() []plot.Chart {
	whatIf := whatIfChart(r.Unit, r.WhatIf)
	whatIf.Title = "LRU, as predicted"
	if r.recorded == nil {
		return []plot.Chart{whatIf}
	}
	policies := plot.Chart{Title: "Every policy, simulated", X: whatIf.X, Y: plot.Axis{Label: "hit ratio"}}
	recorded := r.recorded.thinned(mostCharted)
	for _, capacity := range whatIf.X.Values {
		for _, p := range recorded.policies(int64(capacity / r.Capacity * float64(r.budget))) {
			extend(&policies, p.Policy, p.HitRatio)
		}
	}
	return []plot.Chart{whatIf, policies}
}

func whatIfChart(unit Unit, curve []WhatIf) plot.Chart {
	chart := plot.Chart{X: unit.axis("capacity"), Y: plot.Axis{Label: "hit ratio"}}
	for _, point := range curve {
		chart.X.Values = append(chart.X.Values, point.Capacity)
		extend(&chart, "request", point.HitRatio)
		if unit == InBytes {
			extend(&chart, "byte", point.ByteHitRatio)
		}
	}
	return chart
}
