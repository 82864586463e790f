package live

import (
	"math"

	"github.com/chestore/chestore/analysis"
)

func ratioOf(hits, traffic analysis.Hits) Ratio {
	share := func(part, whole float64) float64 {
		if whole == 0 {
			return 0
		}
		return clamp(part/whole, 0, 1)
	}
	return Ratio{Requests: share(hits.Requests, traffic.Requests), Bytes: share(hits.Bytes, traffic.Bytes)}
}

func measurement(hits, traffic analysis.Hits) Estimate {
	if traffic.Requests == 0 {
		return Estimate{}
	}
	return Estimate{hits, new(ratioOf(hits, traffic))}
}

func (r reporter) prediction(t *tally, s series) Estimate {
	hits, traffic := t.predicted[s], t.measured.covered(s)
	e := Estimate{Hits: analysis.Hits{
		Requests: clamp(hits.Requests, 0, traffic.Requests),
		Bytes:    clamp(hits.Bytes, 0, traffic.Bytes),
	}}
	if !r.ready || traffic.Requests == 0 {
		return e
	}
	e.Ratio = new(ratioOf(hits, traffic))
	noise := t.storeNoise
	// The sample's error also shifts the characteristic time, the same way,
	// which simulation shows to as much as double it. A lag averages it out.
	noise *= 4 * r.requests / (r.requests + 2*r.lag + 1)
	if s.ofShadows() {
		misses := traffic.Requests - t.measured.upTo(analysis.Aggregated, analysis.Local, analysis.ForPeer).Requests
		noise = r.shadowNoise(&t.shadows.Missed, misses)
	}
	e.Ratio.Uncertainty = twoDeviations(e.Ratio.Requests, traffic.Requests, noise)
	return e
}

// twoDeviations is for a ratio h of n requests, with a further variance of the hits. Each
// outcome is a coin toss; the 1 keeps a ratio of 0 or 1 from looking certain.
func twoDeviations(h, n, variance float64) float64 {
	return min(1, 2*math.Sqrt(h*(1-h)*n+1+variance)/n)
}
