package live

import (
	"math"
	"slices"

	"github.com/chestore/chestore/analysis"
)

// readyAfter is how many requests the models need. Forecasts are sound from
// the first, but a ratio over fewer is mostly chance.
const readyAfter = 500

// report builds the snapshot of settled books.
func (b *books) report() *Snapshot {
	s := &Snapshot{
		Time: b.now, WindowSeconds: b.config.Window.Seconds(), Policy: b.config.Policy, Skipped: b.skipped,
		Classes: make([]Traffic, len(b.accounts)), Pools: make([]PoolState, len(b.pools)),
	}
	var total, window tally
	for _, a := range b.known {
		t, w := a.cumulative(), a.window()
		total.add(&t)
		window.add(&w)
	}
	s.Ready = max(total.measured.lookedUp().Requests, total.measured.users().Requests) >= readyAfter
	all := reporter{config: &b.config, pools: b.pools, ready: s.Ready}
	s.All = all.traffic(All, &total, &window, b.accounts)
	for i, a := range b.accounts {
		one := reporter{config: &b.config, ready: s.Ready}
		if a.pool != nil {
			one.pools = []*pool{a.pool}
		}
		t, w := a.cumulative(), a.window()
		s.Classes[i] = one.traffic(a.name, &t, &w, b.accounts[i:i+1])
		if s.Ready && a.objects.Ready {
			s.Classes[i].Mix = new(a.objects.Mix)
		}
	}
	for i, p := range b.pools {
		s.Pools[i] = p.state(b.windowSeconds(), s.Ready)
	}
	return s
}

// windowSeconds is the time that the window's slots cover.
func (b *books) windowSeconds() float64 {
	slots := b.config.Window + b.config.Window/windowSlots - b.slotEnds.Sub(b.now)
	return min(slots, b.now.Sub(b.started)).Seconds()
}

func (p *pool) state(windowSeconds float64, ready bool) PoolState {
	state := PoolState{
		Classes:  make([]string, len(p.accounts)),
		Budget:   Tiers{float64(p.budget.Memory), float64(p.budget.Flash)},
		Sampling: p.store.Sampling(),
		Time:     make(map[Model]Span),
	}
	var requests float64
	for i, a := range p.accounts {
		state.Classes[i] = a.name
		window := a.window()
		requests += window.measured.lookedUp().Requests
	}
	span := func(t float64) Span {
		if requests == 0 {
			return Span{Requests: t}
		}
		return Span{t, t * windowSeconds / requests}
	}
	state.Learnt = span(p.span)
	for model, t := range map[Model]float64{Che: p.cheTime, Reuse: p.reuseTimes[whatIfActual]} {
		if ready && t > 0 && !math.IsInf(t, 1) {
			state.Time[model] = span(t)
		}
	}
	return state
}

// reporter describes the traffic of some pools.
type reporter struct {
	config *Config
	pools  []*pool
	ready  bool
}

func (r reporter) traffic(name string, total, window *tally, accounts []*account) Traffic {
	t := Traffic{Name: name, Total: r.period(total), Window: r.period(window)}
	if r.ready {
		t.Occupancy = new(Tiers)
		for _, a := range accounts {
			if a.pool != nil {
				t.Occupancy.Memory += a.occupancy.Memory
				t.Occupancy.Flash += a.occupancy.Flash
			}
		}
	}
	return t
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
	if r.ready && p.Traffic.Requests > 0 {
		p.Gap, p.WhatIf = splitGap(&p, r.config.Policy), r.whatIf(t)
	}
	if t.reads > 0 {
		p.Objects = &ObjectPeriod{Reads: t.reads, Looped: t.looped}
		if opc := p.Predicted[OPC].Ratio; opc != nil && slices.ContainsFunc(r.pools, func(p *pool) bool { return p.segmented }) {
			p.Objects.OPCGain = opc.Requests - p.Predicted[Reuse].Ratio.Requests
		}
	}
	if r.config.Group.active() {
		p.Group = r.group(t)
	}
	return p
}

func (r reporter) group(t *tally) *GroupPeriod {
	m := &t.measured
	forPeers := m.upTo(analysis.Miss, analysis.ForPeer)
	return &GroupPeriod{
		Mode: r.config.Group.Mode, Size: r.config.Group.Size,
		Users:            m.users(),
		MeasuredLocal:    measurement(m.upTo(analysis.Aggregated, analysis.Local), m.users()),
		PredictedLocal:   r.prediction(t, groupLocal),
		PredictedGroup:   r.prediction(t, groupWhole),
		ForPeers:         forPeers,
		MeasuredForPeers: measurement(m.upTo(analysis.Aggregated, analysis.ForPeer), forPeers),
	}
}

func (r reporter) whatIf(t *tally) []WhatIf {
	if len(r.pools) == 0 {
		return nil
	}
	curve := make([]WhatIf, whatIfPoints)
	for point := range curve {
		w := WhatIf{Factor: whatIfFactor(point), Ratio: *r.prediction(t, whatIfFirst+series(point)).Ratio, Reached: true}
		for _, p := range r.pools {
			w.Bytes += p.capacity(w.Factor).Bytes
			w.Reached = w.Reached && p.reaches(point)
		}
		curve[point] = w
	}
	return curve
}
