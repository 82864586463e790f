package live

import "math"

// readyAfter is how many requests the models need. Forecasts are sound from
// the first, but a ratio over fewer is mostly chance.
const readyAfter = 500

// report builds the snapshot of settled books.
func (b *books) report() *Snapshot {
	s := &Snapshot{
		Time: b.now, WindowSeconds: b.config.Window.Seconds(), CoveredSeconds: b.windowSeconds(),
		Policy: b.config.Policy, Skipped: b.skipped,
		Classes: make([]Traffic, len(b.accounts)), Pools: make([]PoolState, len(b.pools)),
	}
	var total, window tally
	for _, a := range b.known {
		t, w := a.cumulative(), a.window()
		total.add(&t)
		window.add(&w)
	}
	s.Ready = max(total.measured.lookedUp().Requests, total.measured.users().Requests) >= readyAfter
	overTotal := reporter{config: &b.config, ready: s.Ready, declined: b.everDeclined, requests: total.measured.lookedUp().Requests}
	overWindow := overTotal
	overWindow.requests, overWindow.declined = window.measured.lookedUp().Requests, 0
	for _, packets := range b.declined {
		overWindow.declined += packets
	}
	s.All = Traffic{Name: All, Total: overTotal.of(b.pools).period(&total), Window: overWindow.of(b.pools).period(&window)}
	if s.Ready {
		s.All.Occupancy = new(Tiers)
	}
	for i, a := range b.accounts {
		var pools []*pool
		if a.pool != nil {
			pools = append(pools, a.pool)
		}
		t, w := a.cumulative(), a.window()
		s.Classes[i] = Traffic{Name: a.name, Total: overTotal.of(pools).period(&t), Window: overWindow.of(pools).period(&w)}
		if s.Ready {
			s.Classes[i].Occupancy = new(a.occupancy)
			s.All.Occupancy.Memory += a.occupancy.Memory
			s.All.Occupancy.Flash += a.occupancy.Flash
		}
		if s.Ready && a.objects.Ready {
			s.Classes[i].Mix = new(a.objects.Mix)
		}
	}
	for i, p := range b.pools {
		s.Pools[i] = p.state(s.CoveredSeconds, s.Ready)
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
		Classes:        make([]string, len(p.accounts)),
		Budget:         Tiers{float64(p.budget.Memory), float64(p.budget.Flash)},
		Shared:         p.budget.Shared,
		Sampling:       p.store.Sampling(),
		Policy:         Policy(p.shadows.Running().Name),
		ShadowSampling: p.shadows.Share(),
		Time:           make(map[Model]Span),
	}
	for i, a := range p.accounts {
		state.Classes[i] = a.name
	}
	requests := p.windowRequests()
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
