package snapshot

import "github.com/chestore/chestore/analysis/live"

// Latest is the window, or everything since the start if the window is empty.
func Latest(t *live.Traffic) *live.Period {
	if t.Window.Traffic.Requests > 0 {
		return &t.Window
	}
	return &t.Total
}

// WorryingGap is the least shortfall that is called a fault, for a period that has a
// gap. It is a part of the hits, so that a fault shows also where few requests hit.
func WorryingGap(p *live.Period) float64 {
	const least, shareOfHits = 0.005, 0.04
	return max(least, shareOfHits*p.Measured.Ratio.Requests, p.Gap.Uncertainty)
}
