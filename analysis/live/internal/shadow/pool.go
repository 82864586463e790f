package shadow

import (
	"sync/atomic"

	"github.com/chestore/chestore/internal/policy"
)

// Config describes a pool.
type Config struct {
	Budget int64
	// OnFlash is set if the budget is that of flash, which follows only some policies.
	OnFlash bool
	// Policy is a kind's name, or [policy.Auto].
	Policy string
	// MostItems bounds each shadow.
	MostItems int
	// Switched is called when auto has chosen another policy.
	Switched func()
	// FetchTime is how long a fetch usually takes, as a [time.Duration].
	FetchTime *atomic.Int64
	// Owned is the share of the names that this member of a group owns.
	Owned float64
}

// Pool is the shadows of one pool.
type Pool struct {
	config Config
	sample policy.Sample
	// caches has nil for a kind whose place another takes. Under auto it
	// ends in one that makes the same switches as the pool.
	caches   [Kinds + 1]cache
	standIn  [Kinds + 1]int
	underWay [Kinds]fetches
	// joinableFor is how many more requests are taken to come from several faces.
	joinableFor int
	// thinnedAt is the budget when the sample last grew thinner.
	thinnedAt int64

	// waiting is the requests that have not been run yet. It is run when it has batch of them.
	waiting     []waiting
	batch, held int

	running int
	chooser chooser
	sizes   otherSizes
	pace    pace
	// anyStale keeps all sizes going, since a larger store may find much stale where this one finds little.
	anyStale bool
	// owners stands for the other members of a cooperative group.
	owners sideCache
}

// Configure keeps what the shadows hold, unless it no longer tells anything. Flush first.
func (p *Pool) Configure(c Config) {
	old := p.config
	p.config = c
	if old.MostItems == 0 {
		p.running = policy.Index(policy.FirstOfAuto)
	}
	if old.MostItems == 0 || c.OnFlash != old.OnFlash || c.Budget < p.thinnedAt/4 {
		*p = Pool{config: c, sample: policy.Everything(), running: p.running}
		p.makeCaches()
		old.Policy = ""
	}
	switch {
	case c.Policy != policy.Auto:
		p.running, p.caches[Running] = max(policy.Index(c.Policy), 0), nil
		p.standIn[Running] = p.standIn[p.running]
	case old.Policy != policy.Auto:
		p.standIn[Running] = Running
		p.follow(p.standIn[p.running])
	}
	p.each(func(shadow cache) { shadow.Resize(c.Budget) })
	p.sizes.resize(c.Budget)
	if p.owners.plain != nil {
		p.owners.Resize(p.ownersBudget())
	}
}

func (p *Pool) makeCaches() {
	for i, kind := range policy.Kinds {
		p.standIn[i] = i
		switch {
		case p.config.OnFlash && kind.OnFlash != kind.Name:
			p.standIn[i] = policy.Index(kind.OnFlash)
		case i == lru:
			p.caches[i] = newPlain(p.config.Budget, p.overhead(i))
		default:
			p.caches[i] = p.newCache(i)
		}
	}
}

// lru is the first kind.
const lru = 0

func (p *Pool) newCache(kind int) *ofKind {
	c := &ofKind{policy.NewCache[note](policy.Kinds[kind], p.config.Budget), p.overhead(kind)}
	c.Narrow(p.sample)
	return c
}

func (p *Pool) overhead(kind int) int64 {
	if p.config.OnFlash {
		return 0
	}
	return int64(policy.Kinds[kind].Overhead)
}

func (p *Pool) each(do func(cache)) {
	for _, shadow := range p.caches {
		if shadow != nil {
			do(shadow)
		}
	}
}

// follow switches the pool's own shadow to a kind, as the store will switch.
func (p *Pool) follow(kind int) {
	next := p.newCache(kind)
	if before, running := p.caches[Running].(*ofKind); running {
		next.Adopt(before.Cache, next.overhead-before.overhead)
	}
	p.running, p.caches[Running] = kind, next
	p.chooser.rebase(kind)
}

// Running is the kind that the pool should run.
func (p *Pool) Running() policy.Kind { return policy.Kinds[p.running] }

// Share is the part of the names that is simulated.
func (p *Pool) Share() float64 { return p.sample.Share() }

// Sees reports whether an object's segment is in the sample.
func (p *Pool) Sees(object uint64, segment uint32) bool { return p.sample.Has(object, segment) }
