package metrics

import (
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/snapshot"
)

func loopMetrics() []metric {
	byClass := []string{"class"}
	each := func(value func(live.ObjectPeriod) float64) func(*snapshot.Status, emitter) {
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
			func(s *snapshot.Status, emit emitter) {
				for _, c := range s.Classes {
					emit(float64(c.LoopedReads), c.Name)
				}
			}},
		{"predicted_looped_reads_total", counter, byClass, "Requests for a first chunk that the model expects to meet looped replacement under LRU.",
			each(func(o live.ObjectPeriod) float64 { return o.Looped })},
	}
}
