package live

import (
	"math"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live/internal/learn"
	"github.com/chestore/chestore/analysis/model"
)

// The what-if curve has a point at every half doubling from 1/16 to 4.
const (
	whatIfPoints = 13
	whatIfActual = 8 // the point at the real budget
)

func whatIfFactor(point int) float64 { return math.Exp2(float64(point-whatIfActual) / 2) }

// pool predicts the classes that compete for one budget.
type pool struct {
	config   *Config
	budget   analysis.Pool
	accounts []*account
	// store learns from what is looked up here. group, which is nil without
	// peers, learns from this node's users.
	store, group *stream
	// local and whole are the laws of a cooperative group.
	local, whole learn.Law

	// segmented is set by the first request for a later chunk of an object.
	segmented bool

	// The latest characteristic times and learning span, in requests.
	cheTime    float64
	reuseTimes [whatIfPoints]float64
	span       float64
}

func (p *pool) configure(config *Config, budget analysis.Pool, accounts []*account, maxBytes int) {
	p.config, p.budget, p.accounts = config, budget, accounts
	var inStore, inGroup []*learn.Class
	for _, a := range accounts {
		if a.store == nil {
			a.store = new(learn.Class)
		}
		if a.group == nil || p.group == nil {
			a.group = new(learn.Class)
		}
		inStore, inGroup = append(inStore, a.store), append(inGroup, a.group)
	}
	if config.Group.active() {
		maxBytes /= 2
		p.group = p.group.assign(inGroup, maxBytes, config)
	} else {
		p.group = nil
	}
	p.store = p.store.assign(inStore, maxBytes, config)
	p.local, p.whole = learn.LRU(), learn.LRU()
	if size := config.Group.Size; config.Group.Mode == Cooperative && size > 1 {
		local, whole := model.Cooperative(size)
		reach := 2 * float64(size)
		p.local, p.whole = learn.Fit(local, reach), learn.Fit(whole, reach)
	}
}

// memory is the size of the RAM tier.
func (p *pool) memory() learn.Capacity {
	return learn.Capacity{Tier: learn.Memory, Bytes: float64(p.budget.Memory)}
}

// capacity is the size of the whole pool, times factor. Whatever is in RAM is
// on flash too, so the larger tier alone decides what hits.
func (p *pool) capacity(factor float64) learn.Capacity {
	c := p.memory()
	if p.budget.Flash > p.budget.Memory {
		c = learn.Capacity{Tier: learn.Flash, Bytes: float64(p.budget.Flash)}
	}
	c.Bytes *= factor
	return c
}

// reaches reports whether the requests so far tell how a point of the what-if
// curve would do once warm: they would fill it, or new names have all but stopped.
func (p *pool) reaches(point int) bool {
	return !math.IsInf(p.reuseTimes[point], 1) || p.store.Novelty() < 0.005
}

// forecastStore ends a step of the store's stream.
func (p *pool) forecastStore(now time.Time) {
	s := p.store
	if !s.Prepare() {
		return
	}
	for point := range p.reuseTimes {
		p.reuseTimes[point] = s.ReuseTime(p.capacity(whatIfFactor(point)))
	}
	lru, whole := learn.LRU(), p.capacity(1)
	tau := s.Thinning(lru, whole)
	p.span = s.Span()
	p.cheTime = tau * p.span
	memoryTau, memoryTime := tau, p.reuseTimes[whatIfActual]
	if whole.Tier != learn.Memory {
		memoryTau, memoryTime = s.Thinning(lru, p.memory()), s.ReuseTime(p.memory())
	}
	for _, a := range p.accounts {
		for point, t := range p.reuseTimes {
			a.expect(whatIfFirst+series(point), a.store.Reuse(t))
		}
		a.expect(cheWhole, a.store.Che(lru, tau))
		a.expect(cheMemory, a.store.Che(lru, memoryTau))
		a.expect(reuseMemory, a.store.Reuse(memoryTime))
		a.open.storeNoise += a.store.Noise()
		a.occupancy = Tiers{Memory: s.Held(a.store, learn.Memory, memoryTau)}
		if p.budget.Flash > 0 {
			a.occupancy.Flash = s.Held(a.store, learn.Flash, tau)
		}
	}
	t := p.reuseTimes[whatIfActual]
	keep := learn.Retention{Time: t, Epoch: s.spanTimes() * t, Horizon: 1.5 * p.reuseTimes[whatIfPoints-1]}
	window := p.config.Window
	if p.config.Policy == PolicyLFU {
		p.forecastLFU()
		keep.Epoch, window = max(keep.Epoch, lfuSpan*s.Packets(tau)), 0
	}
	s.endStep(keep, now, window)
}

// lfuSpan is how many requests per packet held the lfu model learns from,
// whatever the window. Counts of 16 to 32 times the store rank names about as
// well as the store's own, which halve; longer ones would promise the LFU bound.
const lfuSpan = 16

// forecastLFU expects a hit for the names that had the highest counts before
// the request, as many as fill the pool.
func (p *pool) forecastLFU() {
	threshold := p.store.Threshold(p.capacity(1))
	for _, a := range p.accounts {
		a.expect(lfuWhole, a.store.Frequent(threshold))
	}
}

// forecastGroup ends a step of the users' stream, with the models of Roberts
// and Sbihi. Load sharing is one cache of the joint size, of which this node
// holds its share; cooperating members each have their own size and a law.
func (p *pool) forecastGroup(now time.Time) {
	s := p.group
	if s == nil || !s.Prepare() {
		return
	}
	here := 1.0
	if p.config.Group.Mode == LoadSharing {
		here = p.config.Group.Share
	}
	capacity := p.capacity(1 / here)
	tau := s.Thinning(p.local, capacity)
	for _, a := range p.accounts {
		add(&a.open.predicted[groupLocal], a.group.Che(p.local, tau), here)
		a.expect(groupWhole, a.group.Che(p.whole, tau))
		a.open.groupNoise += a.group.Noise()
	}
	t := s.ReuseTime(capacity)
	s.endStep(learn.Retention{Time: t, Epoch: max(s.spanTimes(), p.whole.Reach()) * t, Horizon: 2 * t}, now, p.config.Window)
}
