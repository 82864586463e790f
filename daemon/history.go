package daemon

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/view"
)

// The history has a sample every twelfth of a window, but at most one a
// second: half an hour by default. Prometheus is for longer spans.
const (
	historyLength    = 360
	samplesPerWindow = 12
)

// sample is the window's hit ratios at one time, by model, as "measured", or as
// "expected" of the policy.
type sample struct {
	Time   time.Time          `json:"time"`
	Ratios map[string]float64 `json:"hit_ratio"`
}

const measuredKey, expectedKey = "measured", "expected"

func sampleOf(s *live.Snapshot) sample {
	result := sample{s.Time, map[string]float64{}}
	if r := s.All.Window.Measured.Ratio; r != nil {
		result.Ratios[measuredKey] = r.Requests
	}
	if r := s.All.Window.Policies[s.Policy].Ratio; r != nil {
		result.Ratios[expectedKey] = r.Requests
	}
	for model, e := range s.All.Window.Predicted {
		if e.Ratio != nil {
			result.Ratios[string(model)] = e.Ratio.Requests
		}
	}
	return result
}

// history is the recent samples, oldest first.
type history struct {
	mu     sync.Mutex
	recent []sample
}

func (h *history) record(ctx context.Context, estimator *live.Estimator) {
	for {
		window := time.Duration(estimator.Snapshot().WindowSeconds * float64(time.Second))
		select {
		case <-ctx.Done():
			return
		case <-time.After(max(window/samplesPerWindow, time.Second)):
		}
		h.mu.Lock()
		h.recent = append(h.recent[max(0, len(h.recent)+1-historyLength):], sampleOf(estimator.Snapshot()))
		h.mu.Unlock()
	}
}

func (h *history) samples() []sample {
	h.mu.Lock()
	defer h.mu.Unlock()
	return append([]sample{}, h.recent...)
}

// historySection is the page's chart. There must be at least one sample.
func historySection(samples []sample, policy live.Policy) view.Section {
	now := samples[len(samples)-1].Time
	span := max(now.Sub(samples[0].Time), 10*time.Second)
	chart := &view.Chart{
		Description: "Measured and predicted hit ratios over time",
		Series:      []view.Series{{Name: measuredKey, Style: "measured"}, {Name: "che", Style: "che"}, {Name: "reuse", Style: "reuse"}},
		Ticks:       []view.Tick{{At: 0, Label: "−" + period(span.Seconds())}, {At: 0.5, Label: "−" + period(span.Seconds()/2)}, {At: 1, Label: "now"}},
	}
	if policy != live.PolicyLRU {
		chart.Series = append(chart.Series, view.Series{Name: expectedKey, Style: "policy"})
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
