package live

import (
	"math"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live/internal/learn"
	"github.com/chestore/chestore/analysis/live/internal/shadow"
)

// In either mode, a request misses the whole group if it misses at the owner of its name.
// The names that this node owns are a fair sample of all, and it sees every request that
// decides their fate. So its shadow's misses of those names, scaled up, are the group's.
//
// By chance, the owned names draw more or less than their share of the misses. This node's
// users ask for all names, so their requests tell by how much, and the scale allows for it.

// askerOf tells whose request one is.
func (c *Config) askerOf(r *analysis.Request) shadow.Asker {
	switch {
	case !c.Group.active():
		return shadow.Alone
	case r.Path == analysis.ForPeer:
		return shadow.Peer
	case c.Owns != nil && c.Owns(r.Key, r.Object, r.Segment):
		return shadow.UserOfOwned
	}
	return shadow.User
}

func (p *pool) followUsers(maxBytes int) {
	var classes []*learn.Class
	for _, a := range p.accounts {
		if a.owned == nil || p.users == nil {
			a.owned, a.foreign = new(learn.Class), new(learn.Class)
		}
		classes = append(classes, a.owned, a.foreign)
	}
	p.users = p.users.assign(p, classes, maxBytes)
}

func (p *pool) studyUser(a *account, r *analysis.Request, asker shadow.Asker, now time.Time) {
	class := a.foreign
	if asker == shadow.UserOfOwned {
		class = a.owned
	}
	if p.users.Add(class, r) && p.users.Flush() {
		p.forecastUsers(now)
	}
}

// forecastUsers ends a step of the users' stream, as one LRU cache that holds about as many
// distinct packets as the group would have it. Cooperating members hold most of theirs twice or more.
func (p *pool) forecastUsers(now time.Time) {
	s, g := p.users, p.config.Group
	if s == nil || !s.Prepare() {
		return
	}
	members := 1 / g.Share
	if g.Mode == Cooperative {
		members = (members + 1) / 2
	}
	t := s.ReuseTime(p.capacity(members))
	for _, a := range p.accounts {
		a.open.ownedDemand += a.owned.Requests() - a.owned.Reuse(t).Requests
		a.open.foreignDemand += a.foreign.Requests() - a.foreign.Reuse(t).Requests
	}
	s.endStep(learn.Retention{Time: t, Epoch: s.spanTimes() * t, Horizon: 2 * t, Window: p.windowRequests()}, now, p.config.Window)
}

// expectGroup adds the users' requests since the last posting, less those expected to miss.
func (a *account) expectGroup(g Group) {
	misses, local := &a.open.shadows.ByAsker, a.shadowed[analysis.Local]
	users := local
	add(&users, a.shadowed[analysis.Relayed], 1)

	add(&local, misses[shadow.User], -1)
	add(&local, misses[shadow.UserOfOwned], -1)
	a.expect(groupLocal, local)

	own, alike := users, local
	add(&own, misses[shadow.UserOfOwned], -1/g.Share)
	if g.Size > 1 {
		alike = users
		add(&alike, misses[shadow.Peer], -1/g.Share/float64(g.Size-1))
	}
	a.expect(groupWhole, own)
	a.expect(groupAlike, alike)
}

func (r reporter) group(t *tally) *GroupPeriod {
	m := &t.measured
	forPeers := m.upTo(analysis.Miss, analysis.ForPeer)
	return &GroupPeriod{
		Mode: r.config.Group.Mode, Size: r.config.Group.Size,
		Users:            m.users(),
		MeasuredLocal:    measurement(m.upTo(analysis.Aggregated, analysis.Local), m.users()),
		PredictedLocal:   r.prediction(t, groupLocal),
		PredictedGroup:   r.groupPrediction(t),
		ForPeers:         forPeers,
		MeasuredForPeers: measurement(m.upTo(analysis.Aggregated, analysis.ForPeer), forPeers),
	}
}

func (r reporter) groupPrediction(t *tally) Estimate {
	if r.config.Owns == nil {
		return r.prediction(t, groupAlike)
	}
	users := t.measured.users()
	misses, variance := r.groupMisses(t)
	if r.config.Group.Mode == Cooperative {
		misses = allowForIdleOwners(t, misses)
	}
	estimated := *t
	estimated.predicted[groupWhole] = users
	add(&estimated.predicted[groupWhole], misses, -1)
	e := r.prediction(&estimated, groupWhole)
	if e.Ratio != nil {
		e.Ratio.Uncertainty = twoDeviations(e.Ratio.Requests, users.Requests, variance)
	}
	return e
}

// groupMisses rests on this node's users. Its peers' users are a larger sample, and are
// counted too unless they differ by more than chance explains.
func (r reporter) groupMisses(t *tally) (misses analysis.Hits, variance float64) {
	const deviations = 3
	own, alike := t.measured.users(), t.measured.users()
	add(&own, t.predicted[groupWhole], -1)
	add(&alike, t.predicted[groupAlike], -1)
	g := r.config.Group
	share := g.Share * r.shadowShare()
	variance = max(t.shadows.OwnedMissed.Variance(), max(own.Requests, 1)*(1-share)/share)
	ownWeight := 1.0
	if math.Abs(own.Requests-alike.Requests) <= deviations*math.Sqrt(variance) {
		ownWeight = 1 / float64(g.Size)
	}
	// The owned names' share of the demand takes the place of their share of the names. Over
	// few requests it shows the luck of this node's users, which is not that of its peers' users.
	scale := func(prior float64) float64 {
		return (g.Share*(t.ownedDemand+t.foreignDemand) + prior) / (max(t.ownedDemand, 0) + prior)
	}
	add(&misses, own, scale(100)*ownWeight)
	add(&misses, alike, scale(1000)*(1-ownWeight))
	return misses, variance
}

// allowForIdleOwners corrects the misses of a cooperative member that is busier than its peers.
// Their stores then have room for more of its users' names than its own has.
func allowForIdleOwners(t *tally, amongEquals analysis.Hits) (misses analysis.Hits) {
	s := &t.shadows
	sent, received := s.ByAsker[shadow.User], t.measured.upTo(analysis.Miss, analysis.ForPeer)
	// Equals receive as many requests as they send, give or take the luck of their names.
	const asBusy = 0.8
	busy := min(received.Requests/max(asBusy*sent.Requests, 1), 1)
	missed := ratioOf(s.MissedAtIdleOwners, s.AtIdleOwners)
	add(&misses, amongEquals, busy)
	add(&misses, s.ByAsker[shadow.UserOfOwned], 1-busy)
	add(&misses, analysis.Hits{Requests: sent.Requests * missed.Requests, Bytes: sent.Bytes * missed.Bytes}, 1-busy)
	return misses
}
