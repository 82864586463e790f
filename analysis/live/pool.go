package live

import (
	"math"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live/internal/learn"
	"github.com/chestore/chestore/analysis/live/internal/shadow"
)

// The what-if curve has a point at every half doubling from 1/16 to 8.
const (
	whatIfPoints = 15
	whatIfActual = 8 // the point at the real budget
)

func whatIfFactor(point int) float64 { return math.Exp2(float64(point-whatIfActual) / 2) }

// pool predicts the classes that compete for one budget.
type pool struct {
	config   *Config
	budget   analysis.Pool
	accounts []*account
	// store learns from what is looked up here. users, which is nil without
	// peers, learns from this node's users.
	store, users *stream

	shadows         shadow.Pool
	chargedOverhead int64

	// segmented is set by the first request for a later chunk of an object.
	segmented bool

	// The latest characteristic times and learning span, in requests.
	cheTime    float64
	reuseTimes [whatIfPoints]float64
	memoryTime float64
	span       float64
	// kept and keptInMemory are when the oldest packet was last asked for, as of
	// the latest change of budget. A store that grows does not get back what it
	// had evicted, so no characteristic time reaches further.
	kept         [whatIfPoints]float64
	keptInMemory float64
}

func (p *pool) noteResize() {
	now := p.store.Clock()
	for point, t := range p.reuseTimes {
		p.kept[point] = max(0, now-t)
	}
	p.keptInMemory = max(0, now-p.memoryTime)
}

func (p *pool) configure(config *Config, budget analysis.Pool, accounts []*account, maxBytes int) {
	if p.store != nil && budget != p.budget {
		p.noteResize()
	}
	p.config, p.budget, p.accounts = config, budget, accounts
	var classes []*learn.Class
	for _, a := range accounts {
		if a.store == nil {
			a.store = new(learn.Class)
		}
		a.pool, classes = p, append(classes, a.store)
	}
	if config.Group.active() && config.Owns != nil {
		maxBytes /= 2
		p.followUsers(maxBytes)
	} else {
		p.users = nil
	}
	p.store = p.store.assign(p, classes, maxBytes)
}

// memory is the size of the RAM tier.
func (p *pool) memory() learn.Capacity {
	return learn.Capacity{Tier: learn.Memory, Bytes: float64(p.budget.Memory)}
}

func (p *pool) onFlash() bool { return p.budget.Flash > p.budget.Memory }

// capacity is the size of the whole pool, times factor. Whatever is in RAM is
// on flash too, so the larger tier alone decides what hits.
func (p *pool) capacity(factor float64) learn.Capacity {
	c := p.memory()
	if p.onFlash() {
		c = learn.Capacity{Tier: learn.Flash, Bytes: float64(p.budget.Flash)}
	}
	c.Bytes *= factor
	return c
}

// windowRequests is how many of the window's requests were looked up in p.
func (p *pool) windowRequests() (sum float64) {
	for _, a := range p.accounts {
		sum += a.open.measured.lookedUp().Requests
		for i := range a.slots {
			sum += a.slots[i].measured.lookedUp().Requests
		}
	}
	return sum
}

// allFits reports whether the pool could hold every name seen, if there is any.
func (p *pool) allFits() bool {
	return math.IsInf(p.reuseTimes[whatIfActual], 1) || p.span == 0
}

// reaches reports whether the requests so far tell how a point of the what-if
// curve would do once warm: they would fill it, or new names have all but stopped.
func (p *pool) reaches(point int) bool {
	return !math.IsInf(p.reuseTimes[point], 1) || p.store.Novelty() < 0.005
}
