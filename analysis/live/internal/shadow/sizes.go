package shadow

import (
	"github.com/chestore/chestore/analysis"
)

// otherSizes is LRU at other budgets. It tells how many of the hits that a larger or smaller
// store promises would be stale, and how many misses would join a fetch.
type otherSizes [Sizes]struct {
	sideCache
	// fetching is what the pool itself held, and a store of this size would be waiting for.
	fetching fetches
}

func scaled(budget int64, size int) int64 { return budget >> OwnSize << size }

func (o *otherSizes) resize(budget int64) {
	for size := 0; o != nil && size < Sizes; size++ {
		o[size].Resize(scaled(budget, size))
	}
}

// followSizes is for a request that had a result in the pool's own LRU shadow. The other
// sizes cost time, so they start only when they have something to tell.
func (p *Pool) followSizes(r *Request, own result, one analysis.Hits, t *Tally) {
	fetchTime := p.config.FetchTime.Load()
	if p.sizes == nil {
		// A fetch matters once it lasts for a fair part of a packet's stay in the smallest store.
		const partOfStay = 16
		if own != stale && p.pace.note(r.Now, fetchTime) <= p.caches[lru].Len()>>OwnSize/partOfStay+1 {
			return
		}
		p.sizes = new(otherSizes)
		for size := range p.sizes {
			p.sizes[size].sideCache = p.newSideCache(scaled(p.config.Budget, size))
		}
	}
	if own == stale {
		add(&t.Stale[OwnSize], one, 1/p.sample.Share())
	}
	for size := range p.sizes {
		s := &p.sizes[size]
		if size == OwnSize || !s.sees(r, p) {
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
