package overview

import (
	"math"
	"time"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/snapshot"
	"github.com/chestore/chestore/daemon/internal/view"
)

// History is the page's chart. There must be at least one sample.
func History(samples []snapshot.Sample, policy live.Policy) view.Section {
	now := samples[len(samples)-1].Time
	span := max(now.Sub(samples[0].Time), 10*time.Second)
	chart := &view.Chart{
		Description: "Measured and predicted hit ratios over time",
		Series:      []view.Series{{Name: snapshot.Measured, Style: "measured"}, {Name: "che", Style: "che"}, {Name: "reuse", Style: "reuse"}},
		Ticks:       []view.Tick{{At: 0, Label: "−" + period(span.Seconds())}, {At: 0.5, Label: "−" + period(span.Seconds()/2)}, {At: 1, Label: "now"}},
	}
	if policy != live.PolicyLRU {
		chart.Series = append(chart.Series, view.Series{Name: snapshot.Expected, Style: "policy"})
	}
	for i := range chart.Series {
		series := &chart.Series[i]
		for _, s := range samples {
			ratio, known := s.Ratios[series.Name]
			if !known {
				ratio = math.NaN()
			}
			series.Points = append(series.Points, view.Point{X: 1 - now.Sub(s.Time).Seconds()/span.Seconds(), Y: ratio})
		}
	}
	return view.Section{Title: "Hit ratio over time", Chart: chart}
}
