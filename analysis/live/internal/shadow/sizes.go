package shadow

import (
	"github.com/chestore/chestore/analysis"
)

// otherSizes is LRU at other budgets. It tells how many of the hits that a larger or smaller
// store promises would be stale, and how many misses would join a fetch. Each size costs
// time, so it starts only when it has something to tell, and stops if that was a mere hiccup.
type otherSizes [Sizes]otherSize

type otherSize struct {
	sideCache
	// fetching is what the pool itself held, and a store of this size would be waiting for.
	fetching fetches
	// Since it started, it has been needed for so many of the pool's requests.
	requests, needed int
}

// startOrStop is for each request that the pool sees.
func (s *otherSize) startOrStop(p *Pool, size int, needed bool) {
	const turnovers, neededOneIn = 4, 100
	if s.plain == nil && needed {
		s.sideCache = p.newSideCache(scaled(p.config.Budget, size))
	}
	if s.plain == nil {
		return
	}
	s.requests++
	if needed {
		s.needed++
	}
	if !p.anyStale && s.requests > turnovers*p.config.MostItems && s.requests > neededOneIn*s.needed {
		*s = otherSize{}
	}
}

func scaled(budget int64, size int) int64 { return budget >> OwnSize << size }

func (o *otherSizes) resize(budget int64) {
	for size := range o {
		if o[size].plain != nil {
			o[size].Resize(scaled(budget, size))
		}
	}
}

// followSizes is for a request that had a result in the pool's own LRU shadow.
func (p *Pool) followSizes(r *Request, own result, one analysis.Hits, t *Tally) {
	if own == stale {
		p.anyStale = true
		add(&t.Stale[OwnSize], one, 1/p.sample.Share())
	}
	// A fetch matters once it lasts for a fair part of a packet's stay in a store.
	const partOfStay = 16
	fetchTime := p.config.FetchTime.Load()
	smallStore := int64(partOfStay * p.pace.note(r, fetchTime) / p.sample.Share())
	for size := range p.sizes {
		s := &p.sizes[size]
		s.startOrStop(p, size, size != OwnSize && own == stale || size < OwnSize && scaled(p.config.Budget, size) < smallStore)
		if s.plain == nil || !s.sees(r, p) {
			continue
		}
		s.fetching.deliver(s.plain, r.Now-fetchTime, p.config.MostItems/sideShare)
		other, weight := miss, 1/s.sample.Share()
		switch {
		case s.fetching.has(r.Key):
			other = hit
			add(&t.Joined[size], one, weight)
		// The pool's own misses are shown when their Data has come, and so wait no more.
		case size < OwnSize && fetchTime > 0 && !r.Missed && !s.order.Contains(r.Key):
			s.fetching.add(r)
		default:
			other = s.request(r)
		}
		if other == stale {
			add(&t.Stale[size], one, weight)
		}
		if other == hit && own != hit {
			add(&t.Gain[size], one, weight)
		} else if other != hit && own == hit {
			add(&t.Gain[size], one, -weight)
		}
	}
}
