package metrics

import (
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/snapshot"
)

// eachTotal collects from every class's counts since the start. The class
// comes before the labels that collect gives.
func eachTotal(collect func(p *live.Period, emit emitter)) func(*snapshot.Status, emitter) {
	return func(s *snapshot.Status, emit emitter) {
		for _, c := range s.Analysis.Classes {
			collect(&c.Total, emit.after(c.Name))
		}
	}
}

// eachWindow is the same for the window, and for the sum of the classes too.
func eachWindow(collect func(p *live.Period, emit emitter)) func(*snapshot.Status, emitter) {
	return func(s *snapshot.Status, emit emitter) {
		collect(&s.Analysis.All.Window, emit.after(live.All))
		for _, c := range s.Analysis.Classes {
			collect(&c.Window, emit.after(c.Name))
		}
	}
}

// after returns an emitter that puts a first label before the others.
func (emit emitter) after(first string) emitter {
	return func(value float64, labels ...string) { emit(value, append([]string{first}, labels...)...) }
}

// ratio emits one part of an estimate's ratio, if it has one.
func (emit emitter) ratio(e live.Estimate, part func(*live.Ratio) float64, labels ...string) {
	if e.Ratio != nil {
		emit(part(e.Ratio), labels...)
	}
}

func byRequests(r *live.Ratio) float64  { return r.Requests }
func byBytes(r *live.Ratio) float64     { return r.Bytes }
func uncertainty(r *live.Ratio) float64 { return r.Uncertainty }

func hitCounters() []metric {
	byModel := []string{"class", "model"}
	return []metric{
		{"predicted_hits_total", counter, byModel, "Expected hits so far, out of chestore_requests_total. The model is che, reuse, opc or, under that policy, lfu.",
			eachTotal(func(p *live.Period, emit emitter) {
				for model, e := range p.Predicted {
					emit(e.Hits.Requests, string(model))
				}
			})},
		{"request_bytes_total", counter, []string{"class", "result"}, "Bytes of the Data that answered requests, by result.",
			eachTotal(func(p *live.Period, emit emitter) {
				emit(p.Outcomes.MemoryHit.Bytes+p.Outcomes.FlashHit.Bytes, "hit")
				emit(p.Outcomes.Aggregated.Bytes, "aggregated")
				emit(p.Outcomes.Stale.Bytes, "stale")
				emit(p.Outcomes.Miss.Bytes, "miss")
			})},
		{"predicted_hit_bytes_total", counter, byModel, "Expected bytes of hits so far, out of chestore_request_bytes_total.",
			eachTotal(func(p *live.Period, emit emitter) {
				for model, e := range p.Predicted {
					emit(e.Hits.Bytes, string(model))
				}
			})},
		{"predicted_memory_hits_total", counter, byModel, "With a flash tier, the part of chestore_predicted_hits_total that should need no flash read.",
			eachTotal(func(p *live.Period, emit emitter) {
				for model, e := range p.Memory {
					emit(e.Hits.Requests, string(model))
				}
			})},
	}
}

func hitRatios() []metric {
	byClass, byModel := []string{"class"}, []string{"class", "model"}
	measured := func(part func(*live.Ratio) float64) func(*snapshot.Status, emitter) {
		return eachWindow(func(p *live.Period, emit emitter) { emit.ratio(p.Measured, part) })
	}
	predicted := func(part func(*live.Ratio) float64) func(*snapshot.Status, emitter) {
		return eachWindow(func(p *live.Period, emit emitter) {
			for model, e := range p.Predicted {
				emit.ratio(e, part, string(model))
			}
		})
	}
	return []metric{
		{"measured_hit_ratio", gauge, byClass, "The share of the window's requests that this node did not fetch. Absent without requests.", measured(byRequests)},
		{"measured_byte_hit_ratio", gauge, byClass, "The share of the window's bytes that this node did not fetch.", measured(byBytes)},
		{"predicted_hit_ratio", gauge, byModel, "The hit ratio that a model expects of the window's requests. Absent until the models are ready.", predicted(byRequests)},
		{"predicted_byte_hit_ratio", gauge, byModel, "The byte hit ratio that a model expects of the window's requests.", predicted(byBytes)},
		{"predicted_hit_ratio_uncertainty", gauge, byModel, "How far chance alone may put the measured hit ratio from a predicted one: two standard deviations.", predicted(uncertainty)},
		{"predicted_tier_hit_ratio", gauge, []string{"class", "model", "tier"}, "With a flash tier, the share of the window's requests that each tier should serve under LRU.",
			eachWindow(func(p *live.Period, emit emitter) {
				for model, e := range p.Memory {
					if e.Ratio != nil {
						emit(e.Ratio.Requests, string(model), "memory")
						emit(max(0, p.Predicted[model].Ratio.Requests-e.Ratio.Requests), string(model), "flash")
					}
				}
			})},
	}
}

func gapMetrics() []metric {
	return []metric{
		{"hit_ratio_gap", gauge, []string{"class", "cause"}, "The measured hit ratio less Che's, in parts that add up to it: locality, stale, policy, declined and unexplained.",
			eachWindow(func(p *live.Period, emit emitter) {
				if g := p.Gap; g != nil {
					emit(g.Locality, "locality")
					emit(0-g.Stale, "stale") // unlike -g.Stale, never prints as -0
					emit(g.PolicyGain, "policy")
					emit(0-g.Declined, "declined")
					emit(g.Unexplained, "unexplained")
				}
			})},
		{"hit_ratio_gap_limit", gauge, []string{"class"}, "The unexplained shortfall beyond which the store is taken to be at fault.",
			eachWindow(func(p *live.Period, emit emitter) {
				if p.Gap != nil {
					emit(snapshot.WorryingGap(p))
				}
			})},
	}
}

func groupPredictions() []metric {
	byScope := []string{"class", "scope"}
	return []metric{
		{"group_predicted_hits_total", counter, byScope, "With peers, the expected hits of this node's own users: in its store (local), or in any member's (group).",
			eachTotal(func(p *live.Period, emit emitter) {
				if g := p.Group; g != nil {
					emit(g.PredictedLocal.Hits.Requests, "local")
					emit(g.PredictedGroup.Hits.Requests, "group")
				}
			})},
		{"group_predicted_hit_ratio", gauge, byScope, "With peers, the hit ratio expected of this node's own users over the window: local or group.",
			eachWindow(func(p *live.Period, emit emitter) {
				if g := p.Group; g != nil {
					emit.ratio(g.PredictedLocal, byRequests, "local")
					emit.ratio(g.PredictedGroup, byRequests, "group")
				}
			})},
	}
}
