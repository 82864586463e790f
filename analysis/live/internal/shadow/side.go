package shadow

import (
	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/internal/policy"
)

// sideCache is an LRU cache for a side question, on a part of the pool's sample.
type sideCache struct {
	*plain
	sample policy.Sample
}

// mostAside bounds the items of a side cache, and the fetches that a shadow has under way.
func (p *Pool) mostAside() int { return p.config.MostItems / 8 }

func (p *Pool) newSideCache(budget int64) sideCache {
	return sideCache{newPlain(budget, p.overhead(lru)), policy.Everything()}
}

// sees keeps the cache small, and reports whether a request is in its sample.
func (s *sideCache) sees(r *Request, p *Pool) bool {
	for s.Len() > p.mostAside() || s.sample.Share() > p.sample.Share() {
		s.sample = s.sample.Thinner()
		s.Narrow(s.sample)
	}
	return s.sample.Has(r.Object, r.Segment)
}

// askIdleOwners passes on a user's miss, as a cooperative member does, to owners that have no other requests.
func (p *Pool) askIdleOwners(r *Request, one analysis.Hits, t *Tally) {
	if p.owners.plain == nil {
		p.owners = p.newSideCache(p.ownersBudget())
	}
	if !p.owners.sees(r, p) {
		return
	}
	weight := 1 / p.owners.sample.Share()
	add(&t.AtIdleOwners, one, weight)
	if p.owners.request(r) != hit {
		add(&t.MissedAtIdleOwners, one, weight)
	}
}

func (p *Pool) ownersBudget() int64 { return int64(float64(p.config.Budget) * (1/p.config.Owned - 1)) }
