package shadow

import (
	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/internal/policy"
)

// otherSizes is LRU at other budgets. It tells how many of the hits that a larger or smaller
// store promises would be stale, so it runs only once a request has been.
type otherSizes [Sizes]struct {
	*plain
	sample policy.Sample
}

// sizeShare is how many times fewer items these hold than the other shadows.
const sizeShare = 8

func scaled(budget int64, size int) int64 { return budget >> OwnSize << size }

func (o *otherSizes) resize(budget int64) {
	for size := 0; o != nil && size < Sizes; size++ {
		o[size].Resize(scaled(budget, size))
	}
}

func (p *Pool) followStaleness(r *Request, own result, one analysis.Hits, t *Tally) {
	if p.sizes == nil {
		if own != stale {
			return
		}
		p.sizes = new(otherSizes)
		for size := range p.sizes {
			p.sizes[size].plain, p.sizes[size].sample = newPlain(scaled(p.config.Budget, size), p.overhead(lru)), policy.Everything()
		}
	}
	if own == stale {
		add(&t.Stale[OwnSize], one, 1/p.sample.Share())
	}
	for size := range p.sizes {
		s := &p.sizes[size]
		if size == OwnSize {
			continue
		}
		for s.Len() > p.config.MostItems/sizeShare || s.sample.Share() > p.sample.Share() {
			s.sample = s.sample.Thinner()
			s.Narrow(s.sample)
		}
		if !s.sample.Has(r.Object, r.Segment) {
			continue
		}
		other, weight := s.request(r), 1/s.sample.Share()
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
