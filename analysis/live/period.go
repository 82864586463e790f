package live

import (
	"slices"

	"github.com/chestore/chestore/analysis"
)

// reporter describes the traffic of some pools over one period.
type reporter struct {
	config   *Config
	ready    bool
	requests float64 // in the period, of all classes
	declined float64 // likewise, packets that flash turned away
	pools    []*pool
	lag      float64 // the longest of the pools'
}

func (r reporter) of(pools []*pool) reporter {
	r.pools = pools
	for _, p := range pools {
		r.lag = max(r.lag, p.store.Lag())
	}
	return r
}

func (r reporter) period(t *tally) Period {
	m := &t.measured
	outcome := func(o analysis.Outcome) analysis.Hits {
		sum := m[analysis.Local][o]
		add(&sum, m[analysis.ForPeer][o], 1)
		return sum
	}
	p := Period{
		Traffic: m.lookedUp(),
		Outcomes: Outcomes{
			outcome(analysis.MemoryHit), outcome(analysis.FlashHit), outcome(analysis.Aggregated),
			outcome(analysis.Stale), outcome(analysis.Miss),
		},
		Measured: measurement(m.upTo(analysis.Aggregated, analysis.Local, analysis.ForPeer), m.lookedUp()),
		Predicted: map[Model]Estimate{
			Che: r.prediction(t, cheWhole), Reuse: r.prediction(t, reuseWhole), OPC: r.prediction(t, opcWhole),
		},
	}
	if r.config.Policy == PolicyLFU {
		p.Predicted[LFU] = r.prediction(t, lfuWhole)
	}
	for _, pool := range r.pools {
		if pool.budget.Flash > 0 {
			p.Memory = map[Model]Estimate{Che: r.prediction(t, cheMemory), Reuse: r.prediction(t, reuseMemory)}
		}
	}
	if !r.config.NoShadows {
		p.Policies = r.policies(t)
	}
	if r.ready && p.Traffic.Requests > 0 {
		p.WhatIf = r.whatIf(t)
		if p.Policies != nil {
			p.Gap = r.gap(t, &p)
		}
	}
	if t.reads > 0 {
		p.Objects = &ObjectPeriod{Reads: t.reads, Looped: t.looped}
		if opc := p.Predicted[OPC].Ratio; opc != nil && slices.ContainsFunc(r.pools, func(p *pool) bool { return p.segmented }) {
			p.Objects.OPCGain = opc.Requests - p.Predicted[Reuse].Ratio.Requests
		}
	}
	if r.config.Group.active() && !r.config.NoShadows {
		p.Group = r.group(t)
	}
	return p
}

func (r reporter) whatIf(t *tally) []WhatIf {
	if len(r.pools) == 0 {
		return nil
	}
	curve := make([]WhatIf, whatIfPoints)
	for point := range curve {
		w := WhatIf{Factor: whatIfFactor(point), Ratio: r.whatIfAt(t, point), Reached: true}
		for _, p := range r.pools {
			w.Bytes += p.capacity(w.Factor).Bytes
			w.Reached = w.Reached && p.reaches(point)
		}
		curve[point] = w
	}
	return curve
}
