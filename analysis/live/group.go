package live

import (
	"math"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live/internal/learn"
	"github.com/chestore/chestore/analysis/model"
)

// laws returns how a user's hits in this node's store, and in any member's,
// depend on a name's rate among this node's users.
func (g Group) laws() (local, whole learn.Law) {
	if g.Mode != Cooperative || g.Size == 1 {
		return learn.LRU(), learn.LRU()
	}
	here, anywhere := model.Cooperative(g.Size)
	reach := 2 * float64(g.Size) // an owner is asked up to Size times as often
	return learn.Fit(here, reach), learn.Fit(anywhere, reach)
}

// forecastGroup ends a step of the users' stream. Load sharing is one cache of
// the joint size, of which this node holds its share; cooperating members each
// have their own size, and a law that accounts for the others.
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
	p.groupUnfilled = math.IsInf(tau, 1)
	for _, a := range p.accounts {
		add(&a.open.predicted[groupLocal], a.group.Che(p.local, tau), here)
		a.expect(groupWhole, a.group.Che(p.whole, tau))
		a.open.groupNoise += a.group.Noise()
	}
	t := s.ReuseTime(capacity)
	keep := learn.Retention{Time: t, Epoch: max(s.spanTimes(), p.whole.Reach()) * t, Horizon: 2 * t, Window: p.windowRequests()}
	s.endStep(keep, now, p.config.Window)
}

// expectSharedWarmth corrects the open load-sharing predictions while this
// node's users alone would not have filled the group, which all members' users
// warm. The store has seen every request for its share of the names, so its
// expected misses are scaled up to all names instead.
func (a *account) expectSharedWarmth() {
	p, m := a.pool, &a.open.measured
	if p == nil || p.config.Group.Mode != LoadSharing || !p.groupUnfilled {
		return
	}
	share, owned := p.config.Group.Share, m.upTo(analysis.Miss, analysis.Local)
	hit, hits := ratioOf(a.open.predicted[cheWhole], m.lookedUp()), m.users()
	add(&hits, analysis.Hits{Requests: owned.Requests * (1 - hit.Requests), Bytes: owned.Bytes * (1 - hit.Bytes)}, -1/share)
	a.open.predicted[groupWhole], a.open.predicted[groupLocal] = hits, analysis.Hits{}
	add(&a.open.predicted[groupLocal], hits, share)
}
