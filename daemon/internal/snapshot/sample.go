package snapshot

import (
	"time"

	"github.com/chestore/chestore/analysis/live"
)

// Sample is the window's hit ratios at one time, by model, as "measured", or as
// "expected" of the policy.
type Sample struct {
	Time   time.Time          `json:"time"`
	Ratios map[string]float64 `json:"hit_ratio"`
}

// The keys of a sample that are not a model's name.
const (
	Measured = "measured"
	Expected = "expected"
)

// SampleOf takes the ratios of the window.
func SampleOf(s *live.Snapshot) Sample {
	result := Sample{s.Time, map[string]float64{}}
	if r := s.All.Window.Measured.Ratio; r != nil {
		result.Ratios[Measured] = r.Requests
	}
	if r := s.All.Window.Policies[s.Policy].Ratio; r != nil {
		result.Ratios[Expected] = r.Requests
	}
	for model, e := range s.All.Window.Predicted {
		if e.Ratio != nil {
			result.Ratios[string(model)] = e.Ratio.Requests
		}
	}
	return result
}
