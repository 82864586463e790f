package shadow

import (
	"time"

	"github.com/chestore/chestore/analysis"
)

// otherSizes is LRU at other budgets. It tells how many of the hits that a larger or smaller
// store promises would be stale, and how many misses would join a fetch. Each size costs
// time, so it starts only when it has something to tell, and stops if that was a mere hiccup.
type otherSizes [Sizes]otherSize

type otherSize struct {
	sideCache
	underWay fetches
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
func (p *Pool) followSizes(r *Request, own result, fetchTime time.Duration, one analysis.Hits, t *Tally) {
	if own == stale {
		p.anyStale = true
		add(&t.Stale[OwnSize], one, 1/p.sample.Share())
	}
	// Below the shortest, a fetch's time is mostly the wait in this host's own queues.
	const shortest, partsOfStay = 3 * time.Millisecond, 16
	for size := range p.sizes {
		s, takes := &p.sizes[size], fetchTime
		if size >= OwnSize || fetchTime < shortest {
			takes = 0
		}
		s.startOrStop(p, size, size != OwnSize && own == stale || takes > 0 && p.pace.outlasts(partsOfStay, scaled(p.config.Budget, size)))
		if s.plain == nil || !s.sees(r, p) {
			continue
		}
		other, joined := s.underWay.request(s.plain, r, fetching{takes, p.mostAside(), true})
		weight := 1 / s.sample.Share()
		if joined {
			add(&t.Joined[size], one, weight)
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
