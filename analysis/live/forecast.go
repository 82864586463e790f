package live

import (
	"time"

	"github.com/chestore/chestore/analysis/live/internal/learn"
)

// forecastStore ends a step of the store's stream.
func (p *pool) forecastStore(now time.Time) {
	s := p.store
	if !s.Prepare() {
		return
	}
	for point := range p.reuseTimes {
		p.reuseTimes[point] = p.reuseTime(p.capacity(whatIfFactor(point)), p.kept[point])
	}
	whole := p.capacity(1)
	p.span = s.Span()
	tau := p.thinning(whole, p.kept[whatIfActual])
	memoryTau := tau
	p.cheTime, p.memoryTime = tau*p.span, p.reuseTimes[whatIfActual]
	if whole.Tier != learn.Memory {
		memoryTau, p.memoryTime = p.thinning(p.memory(), p.keptInMemory), p.reuseTime(p.memory(), p.keptInMemory)
	}
	for _, a := range p.accounts {
		for point, t := range p.reuseTimes {
			a.expect(whatIfFirst+series(point), a.store.Reuse(t))
		}
		a.expect(cheWhole, a.store.Che(tau))
		a.expect(cheMemory, a.store.Che(memoryTau))
		a.expect(reuseMemory, a.store.Reuse(p.memoryTime))
		a.open.storeNoise += a.store.Noise()
		a.occupancy = Tiers{Memory: s.Held(a.store, learn.Memory, memoryTau)}
		if p.budget.Flash > 0 {
			a.occupancy.Flash = s.Held(a.store, learn.Flash, tau)
		}
	}
	t := p.reuseTimes[whatIfActual]
	keep := learn.Retention{Time: t, Epoch: s.spanTimes() * t, Horizon: 1.5 * p.reuseTimes[whatIfPoints-1]}
	keep.Window = p.windowRequests()
	if p.budget.Auto { // it may come to have all that the pools share
		keep.Horizon = max(keep.Horizon, 1.5*s.ReuseTime(learn.Capacity{Tier: learn.Memory, Bytes: p.config.autoMemory()}))
	}
	least := p.config.Window
	if p.config.Policy == PolicyLFU {
		p.forecastLFU()
		keep.Epoch, least = max(keep.Epoch, lfuSpan*s.Packets(tau)), 0
	}
	s.endStep(keep, now, least)
}

// lfuSpan is how many requests per packet held the lfu model learns from,
// whatever the window. Counts of 24 to 48 times the store rank names about as
// well as the store's own, which halve; longer ones would promise the LFU bound.
const lfuSpan = 24

// forecastLFU expects a hit for the names that had the highest counts before
// the request, as many as fill the pool.
func (p *pool) forecastLFU() {
	threshold := p.store.Threshold(p.capacity(1))
	for _, a := range p.accounts {
		a.expect(lfuWhole, a.store.Frequent(threshold))
	}
}

// reuseTime is the characteristic time of a cache with nothing older than kept.
func (p *pool) reuseTime(c learn.Capacity, kept float64) float64 {
	return min(p.store.ReuseTime(c), p.store.Since(kept))
}

// thinning is the same by Che, as a share of the span.
func (p *pool) thinning(c learn.Capacity, kept float64) float64 {
	return min(p.store.Thinning(c), p.store.Since(kept)/p.span)
}
