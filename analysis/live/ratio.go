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
	if s.ofUsers() {
		noise = t.groupNoise
	}
	// The sample's error also shifts the characteristic time, the same way,
	// which simulation shows to as much as double it. A lag averages it out.
	noise *= 4 * r.requests / (r.requests + 2*r.lag + 1)
	// Each outcome is a coin toss; the 1 keeps a ratio of 0 or 1 from looking certain.
	h, n := e.Ratio.Requests, traffic.Requests
	e.Ratio.Uncertainty = min(1, 2*math.Sqrt(h*(1-h)*n+1+noise)/n)
	return e
}

// splitGap explains a period that has requests and is ready.
func splitGap(p *Period, policy Policy) *Gap {
	measured, che, reuse := p.Measured.Ratio.Requests, p.Predicted[Che].Ratio, p.Predicted[Reuse].Ratio
	g := &Gap{
		Total:       measured - che.Requests,
		Locality:    reuse.Requests - che.Requests,
		Stale:       p.Outcomes.Stale.Requests / p.Traffic.Requests,
		Uncertainty: reuse.Uncertainty,
	}
	g.Unexplained = g.Total - g.Locality + g.Stale
	if own := p.Predicted[Model(policy)].Ratio; own != nil {
		// The policy's model, like Che, takes requests as independent. Locality
		// may carry over to the policy in full or not at all, so any gain
		// between those two is as expected.
		with, without := own.Requests-che.Requests, own.Requests-reuse.Requests
		g.PolicyGain = clamp(g.Unexplained, min(with, without), max(with, without))
		g.Unexplained -= g.PolicyGain
	}
	return g
}
