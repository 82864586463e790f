package metrics

import (
	"strconv"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/snapshot"
)

// whatIfMetrics has the curve at each doubling, which is every other point.
// /api/v1/what-if has them all.
func whatIfMetrics() []metric {
	byFactor := []string{"factor"}
	each := func(value func(*live.WhatIf) float64) func(*snapshot.Status, emitter) {
		return func(s *snapshot.Status, emit emitter) {
			for curve, i := s.Analysis.All.Window.WhatIf, 0; i < len(curve); i += 2 {
				emit(value(&curve[i]), strconv.FormatFloat(curve[i].Factor, 'g', -1, 64))
			}
		}
	}
	return []metric{
		{"what_if_hit_ratio", gauge, byFactor, "The hit ratio that LRU would have had over the window with every budget multiplied by factor, from 0.0625 to 4.",
			each(func(w *live.WhatIf) float64 { return w.Ratio.Requests })},
		{"what_if_byte_hit_ratio", gauge, byFactor, "chestore_what_if_hit_ratio, weighted by bytes.",
			each(func(w *live.WhatIf) float64 { return w.Ratio.Bytes })},
		{"what_if_uncertainty", gauge, byFactor, "Two standard deviations of chestore_what_if_hit_ratio.",
			each(func(w *live.WhatIf) float64 { return w.Ratio.Uncertainty })},
		{"what_if_reached", gauge, byFactor, "0 if the requests so far would not have filled such a store, so that the ratio is a lower bound.",
			each(func(w *live.WhatIf) float64 { return boolValue(w.Reached) })},
	}
}

func modelMetrics() []metric {
	byPool := []string{"pool", "model"}
	eachTime := func(value func(live.Span) float64) func(*snapshot.Status, emitter) {
		return func(s *snapshot.Status, emit emitter) {
			for i, pool := range s.Analysis.Pools {
				for model, span := range pool.Time {
					if value(span) > 0 {
						emit(value(span), strconv.Itoa(i), string(model))
					}
				}
			}
		}
	}
	return []metric{
		{"model_ready", gauge, nil, "0 while there is too little to predict from.",
			func(s *snapshot.Status, emit emitter) { emit(boolValue(s.Analysis.Ready)) }},
		{"model_skipped_requests_total", counter, nil, "Requests that were measured but not studied, and are predicted to fare like the others.",
			func(s *snapshot.Status, emit emitter) { emit(float64(s.Analysis.Skipped)) }},
		{"characteristic_time_requests", gauge, byPool, "How many requests to its pool a packet outlasts if nobody asks for it. Absent while everything fits.",
			eachTime(func(t live.Span) float64 { return t.Requests })},
		{"characteristic_time_seconds", gauge, byPool, "How long a packet that nobody asks for stays, at the window's request rate.",
			eachTime(func(t live.Span) float64 { return t.Seconds })},
		{"predicted_store_class_bytes", gauge, []string{"tier", "class"}, "What Che's approximation expects chestore_store_class_bytes to be under LRU.",
			func(s *snapshot.Status, emit emitter) {
				for _, c := range s.Analysis.Classes {
					if c.Occupancy != nil {
						emit(c.Occupancy.Memory, "memory", c.Name)
					}
					if c.Occupancy != nil && s.Flash != nil {
						emit(c.Occupancy.Flash, "flash", c.Name)
					}
				}
			}},
	}
}

func mixMetrics() []metric {
	byClass := []string{"class"}
	each := func(value func(*analysis.Mix) float64) func(*snapshot.Status, emitter) {
		return func(s *snapshot.Status, emit emitter) {
			for _, c := range s.Analysis.Classes {
				if c.Mix != nil && value(c.Mix) > 0 {
					emit(value(c.Mix), c.Name)
				}
			}
		}
	}
	return []metric{
		{"mix_request_ratio", gauge, byClass, "A class's share of the recent requests.", each(func(m *analysis.Mix) float64 { return m.Share })},
		{"mix_byte_ratio", gauge, byClass, "A class's share of the recent bytes.", each(func(m *analysis.Mix) float64 { return m.ByteShare })},
		{"mix_object_bytes", gauge, byClass, "The mean size of a class's objects, as far as they are read.", each(func(m *analysis.Mix) float64 { return m.ObjectBytes })},
		{"mix_objects", gauge, byClass, "The estimated size of a class's catalogue.", each(func(m *analysis.Mix) float64 { return m.Objects })},
		{"mix_zipf_exponent", gauge, byClass, "The Zipf exponent fitted to a class's objects. Absent if too few were read often.", each(func(m *analysis.Mix) float64 { return m.Zipf })},
	}
}
