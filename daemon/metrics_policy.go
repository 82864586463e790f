package daemon

import "github.com/chestore/chestore/analysis/live"

// LoopStatus counts looped replacement. The number of reads, and how many of
// them the model expects to loop, are in the analysis.
type LoopStatus struct {
	// Looped counts misses of an object's first chunk while later ones were in memory.
	Looped uint64 `json:"looped"`
}

// loopStatus is called inside forwarder.Update.
func (d *Daemon) loopStatus(class int) LoopStatus {
	return LoopStatus{Looped: d.settings.Load().classes[class].Results.Looped.Load()}
}

func (d *Daemon) policyMetrics() []metric {
	byClass := []string{"class"}
	each := func(value func(live.ObjectPeriod) float64) func(*Status, emitter) {
		return eachTotal(func(p *live.Period, emit emitter) {
			var objects live.ObjectPeriod
			if p.Objects != nil {
				objects = *p.Objects
			}
			emit(value(objects))
		})
	}
	return []metric{
		{"object_reads_total", counter, byClass, "Requests for the first chunk of a segmented object.",
			each(func(o live.ObjectPeriod) float64 { return o.Reads })},
		{"looped_reads_total", counter, byClass, "Requests for a first chunk that missed while later chunks were in memory: looped replacement.",
			func(s *Status, emit emitter) {
				for _, c := range s.Classes {
					emit(float64(c.Loops.Looped), c.Name)
				}
			}},
		{"predicted_looped_reads_total", counter, byClass, "Requests for a first chunk that the model expects to meet looped replacement under LRU.",
			each(func(o live.ObjectPeriod) float64 { return o.Looped })},
	}
}
