package live

import (
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live/internal/shadow"
	"github.com/chestore/chestore/internal/policy"
)

// shadowItems is how many items the shadows of one policy hold, in each of some pools.
// All policies together take some 700 bytes an item. That is spent on a store that is
// small enough to be simulated whole, or large enough to have the room.
func shadowItems(pools []analysis.Pool) int {
	const least, most, smallStore, bytesForEach = 5000, 14_000, 16 << 20, 64 << 10
	var memory int64
	for _, p := range pools {
		memory += p.Memory
	}
	if memory <= smallStore {
		return most / len(pools)
	}
	return int(min(max(memory/bytesForEach, least), most)) / len(pools)
}

func (p *pool) configureShadows(switched func(), fetchTime *atomic.Int64) {
	// A request's charge has the overhead of the policy that is configured.
	p.chargedOverhead = int64(policy.Kinds[max(policy.Index(string(p.config.Policy)), 0)].Overhead)
	if p.onFlash() {
		p.chargedOverhead = 0
	}
	p.shadows.Configure(shadow.Config{
		Budget: int64(p.capacity(1).Bytes), OnFlash: p.onFlash(), Policy: string(p.config.Policy), MostItems: shadowItems(p.config.Pools),
		Switched: switched, FetchTime: fetchTime, Owned: p.config.Group.Share,
	})
}

// showShadows is for a request whose packet a store could hold. One that joined a
// pending fetch is a hit whatever the policy, and no policy hears of it.
func (m *models) showShadows(a *account, r *analysis.Request, asker shadow.Asker, now time.Duration) {
	a.shadowed[r.Path].Requests++
	a.shadowed[r.Path].Bytes += float64(r.Size)
	segment := r.Segment
	if r.Key == r.Object {
		segment = policy.Loose
	}
	p := a.pool
	if r.Outcome == analysis.Aggregated {
		p.shadows.Joined()
		return
	}
	// While every name is known and fits, a hit is one under every policy too.
	if r.Path == analysis.Relayed || r.Outcome.Hit() && r.Traits&analysis.MustBeFresh == 0 && m.pacer.isCalm() || !p.shadows.Sees(r.Object, segment) {
		return
	}
	p.shadows.Add(shadow.Request{
		Item: policy.Item{
			Key: r.Key, Object: r.Object, Segment: segment, Size: int64(r.Charge) - p.chargedOverhead,
			Ends: r.Traits&analysis.ObjectEnds != 0, Last: r.Traits&analysis.LastChunk != 0,
		},
		Now: now, MustBeFresh: r.Traits&analysis.MustBeFresh != 0 || r.Outcome == analysis.Stale, Freshness: r.FreshMillis,
		Missed: !r.Outcome.Hit(), Asker: asker,
	}, r.Size, &a.open.shadows)
}

// expectShadows adds all that the shadows were shown and did not miss.
func (a *account) expectShadows(g Group) {
	for kind, misses := range a.open.shadows.Misses {
		hits := a.shadowed[analysis.Local]
		add(&hits, a.shadowed[analysis.ForPeer], 1)
		add(&hits, misses, -1)
		a.expect(shadowFirst+series(kind), hits)
	}
	if g.active() {
		a.expectGroup(g)
	}
	a.shadowed = [paths]analysis.Hits{}
}

func (r reporter) policies(t *tally) map[Policy]Estimate {
	estimates := map[Policy]Estimate{}
	for i, kind := range policy.Kinds {
		estimates[Policy(kind.Name)] = r.prediction(t, shadowFirst+series(i))
	}
	if r.config.Policy == PolicyAuto {
		estimates[PolicyAuto] = r.prediction(t, shadowRunning)
	}
	return estimates
}

// whatIfAt is what LRU would hit at a point of the curve. The reuse model is the more exact,
// but knows nothing of MustBeFresh, nor of the fetches that a smaller store would have under
// way for requests to join. Where either matters the shadows take its place.
func (r reporter) whatIfAt(t *tally, point int) Ratio {
	traffic := t.measured.lookedUp()
	matters := func(part analysis.Hits) bool { return part.Requests > 0.01*traffic.Requests }
	byShadow := func(size int) bool {
		return slices.ContainsFunc(t.shadows.Stale[:], matters) || matters(t.shadows.Joined[size])
	}
	// The shadows have every other point.
	below, above := point/2, (point+1)/2
	if !byShadow(below) && !byShadow(above) {
		return *r.prediction(t, whatIfFirst+series(point)).Ratio
	}
	var hits analysis.Hits
	for _, size := range []int{below, above} {
		if byShadow(size) {
			add(&hits, t.predicted[shadowFirst], 0.5)
			add(&hits, t.shadows.Gain[size], 0.5)
		} else {
			add(&hits, t.predicted[whatIfFirst+series(2*size)], 0.5)
		}
	}
	ratio := ratioOf(hits, traffic)
	ratio.Uncertainty = r.prediction(t, shadowFirst).Ratio.Uncertainty
	return ratio
}

func (r reporter) shadowShare() float64 {
	share := 1.0
	for _, p := range r.pools {
		share = min(share, p.shadows.Share())
	}
	return share
}

// shadowNoise is the variance of a count. The sample's error also changes how full the
// shadows are, which can as much as double it. A sample of few requests may show no
// spread at all, so the variance is at least that of drawing so many.
func (r reporter) shadowNoise(count *shadow.Sum, draws float64) float64 {
	share := r.shadowShare()
	return max(4*count.Variance(), max(draws*share, 1)*(1-share)/(share*share))
}

const (
	// flashTolerance is how far the flash tier may be from the policy that it follows.
	flashTolerance = 0.025
	// switchTolerance is for a store that switches policies a moment after its shadow.
	switchTolerance = 0.015
	// Neither is more than this share of the hits, or a fault would hide where few requests hit.
	mostTolerated = 0.06
)

// gap explains a period that has requests and is ready.
func (r reporter) gap(t *tally, p *Period) *Gap {
	measured, requests := p.Measured.Ratio.Requests, p.Traffic.Requests
	// A handful of sampled requests says little, so the store is given the benefit of the doubt.
	const handful = 10
	lost := t.shadows.Lost.Count / (requests + handful*(1/r.shadowShare()-1))
	g := &Gap{
		Total: measured - p.Predicted[Che].Ratio.Requests, Stale: t.shadows.Stale[shadow.OwnSize].Requests / requests,
		PolicyGain:  (t.predicted[shadowRunning].Requests - t.predicted[shadowFirst].Requests) / requests,
		Declined:    clamp(lost, 0, r.declined/requests),
		Uncertainty: twoDeviations(measured, requests, r.shadowNoise(&t.shadows.Lost, 1)),
	}
	g.Unexplained = g.Declined - lost
	g.Locality = g.Total + g.Stale - g.PolicyGain + g.Declined - g.Unexplained
	var tolerance float64
	if slices.ContainsFunc(r.pools, (*pool).onFlash) {
		tolerance = flashTolerance
	}
	if r.config.Policy == PolicyAuto {
		tolerance = math.Hypot(tolerance, switchTolerance)
	}
	g.Uncertainty = math.Hypot(g.Uncertainty, min(tolerance, mostTolerated*measured))
	return g
}
