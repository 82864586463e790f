package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/analysis/plot"
)

// ReplayResult is what the daemon's own estimator makes of a whole trace, for
// a cache that starts empty. Its ratios are those of the policy's best model.
type ReplayResult struct {
	Ratios
	Unit     Unit                  `json:"unit"`
	Capacity float64               `json:"capacity"`
	Requests int64                 `json:"requests"`
	Models   map[live.Model]Ratios `json:"models"`
	// Policies has each of them simulated at the capacity.
	Policies []PolicyRatios `json:"policies"`
	// WhatIf is the reuse model from 1/16 to 4 times the capacity.
	WhatIf []WhatIf `json:"what_if"`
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
// in bounded memory. It takes a capacity, an object size, and lru or lfu.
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
	result.Policies = recorded.policies(budget)
	return result, nil
}

func (q Hit) replayPolicy() (live.Policy, error) {
	name, err := choosePolicy(q.Policy)
	policy := live.Policy(name)
	plain := Hit{Policy: q.Policy, Capacity: q.Capacity, Peering: q.Peering}
	plain.ObjectSize = q.ObjectSize
	switch {
	case err != nil:
		return "", err
	case !reflect.DeepEqual(q, plain), !strings.EqualFold(cmp.Or(q.Peering, peeringOff), peeringOff), policy != live.PolicyLRU && policy != live.PolicyLFU:
		return "", errors.New("a trace is replayed through one lru or lfu cache of a given capacity: for anything more, add --fit to plan with the Zipf law that fits it")
	case q.Capacity.amount == 0:
		return "", ErrNoCapacity
	}
	return policy, nil
}

func (r *ReplayResult) take(snapshot *live.Snapshot, policy live.Policy) error {
	if !snapshot.Ready {
		return fmt.Errorf("the trace has %d requests: too few to predict from", r.Requests)
	}
	ratios := func(ratio live.Ratio) Ratios { return Ratios{ratio.Requests, ratio.Bytes} }
	total := snapshot.All.Total
	for name, estimate := range total.Predicted {
		// A trace does not say how long objects take to read, which OPC turns on.
		if estimate.Ratio != nil && name != live.OPC {
			r.Models[name] = ratios(*estimate.Ratio)
		}
	}
	if r.Ratios = r.Models[live.Reuse]; policy == live.PolicyLFU {
		r.Ratios = r.Models[live.LFU]
	}
	for _, point := range total.WhatIf {
		r.WhatIf = append(r.WhatIf, WhatIf{point.Factor * r.Capacity, ratios(point.Ratio), point.Reached})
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
		add(live.Model(p.Policy), r.Capacity, p.Ratios, "simulated")
	}
	t.Notes = []string{fmt.Sprintf("%s requests, from an empty cache.", InObjects.cell(float64(r.Requests)).shown)}
	return t
}

// Charts returns the what-if curve.
func (r ReplayResult) Charts() []plot.Chart {
	chart := plot.Chart{X: r.Unit.axis("capacity"), Y: plot.Axis{Label: "hit ratio"}}
	for _, point := range r.WhatIf {
		chart.X.Values = append(chart.X.Values, point.Capacity)
		extend(&chart, "request", point.HitRatio)
		if r.Unit == InBytes {
			extend(&chart, "byte", point.ByteHitRatio)
		}
	}
	return []plot.Chart{chart}
}
