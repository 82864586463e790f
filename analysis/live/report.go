package live

import "math"

// readyAfter is how many requests the models need. Forecasts are sound from
// the first, but a ratio over fewer is mostly chance.
const readyAfter = 500

// report builds the snapshot of settled models.
func (m *models) report() *Snapshot {
	s := &Snapshot{
		Time: m.now, WindowSeconds: m.config.Window.Seconds(), CoveredSeconds: m.windowSeconds(),
		Policy: m.config.Policy, Skipped: m.skipped,
		Classes: make([]Traffic, len(m.accounts)), Pools: make([]PoolState, len(m.pools)),
	}
	var total, window tally
	for _, a := range m.known {
		t, w := a.cumulative(), a.window()
		total.add(&t)
		window.add(&w)
	}
	s.Ready = max(total.measured.lookedUp().Requests, total.measured.users().Requests) >= readyAfter
	overTotal := reporter{config: &m.config, ready: s.Ready, declined: m.everDeclined, requests: total.measured.lookedUp().Requests}
	overWindow := overTotal
	overWindow.requests, overWindow.declined = window.measured.lookedUp().Requests, 0
	for _, packets := range m.declined {
		overWindow.declined += packets
	}
	s.All = Traffic{Name: All, Total: overTotal.of(m.pools).period(&total), Window: overWindow.of(m.pools).period(&window)}
	if s.Ready {
		s.All.Occupancy = new(Tiers)
	}
	for i, a := range m.accounts {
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
	for i, p := range m.pools {
		s.Pools[i] = p.state(s.CoveredSeconds, s.Ready)
	}
	return s
}

// windowSeconds is the time that the window's slots cover.
func (m *models) windowSeconds() float64 {
	slots := m.config.Window + m.config.Window/windowSlots - m.slotEnds.Sub(m.now)
	return min(slots, m.now.Sub(m.started)).Seconds()
}

func (p *pool) state(windowSeconds float64, ready bool) PoolState {
	state := PoolState{
		Classes:        make([]string, len(p.accounts)),
		Budget:         Tiers{float64(p.budget.Memory), float64(p.budget.Flash)},
		Shared:         p.budget.Shared,
		Auto:           p.budget.Auto,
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
