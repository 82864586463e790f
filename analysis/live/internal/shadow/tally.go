package shadow

import (
	"math"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/internal/policy"
)

const (
	// Kinds is the number of policies. A tally has them in the order of [policy.Kinds].
	Kinds = len(policy.Kinds)
	// Running comes after them, and is whichever the pool ran at the time.
	Running = Kinds
	// Sizes is the number of budgets at which staleness is followed, by doublings from 1/16.
	Sizes = 8
	// OwnSize is the pool's.
	OwnSize = 4

	groups = 32
)

// Tally is what the shadows did not hit. It is scaled up from the sample: a few popular
// names decide whether that has its share of the hits, but misses are spread widely.
type Tally struct {
	Misses [Kinds + 1]analysis.Hits
	// ByAsker has the running policy's misses. OwnedMissed is those of [UserOfOwned] again,
	// scaled up to all the names of the group.
	ByAsker     [askers]analysis.Hits
	OwnedMissed Sum
	// AtIdleOwners is the misses of [User] again, on a smaller sample. MissedAtIdleOwners
	// is the part that the other members would miss too, if they had no users of their own.
	AtIdleOwners, MissedAtIdleOwners analysis.Hits
	// Stale is the requests that LRU missed only for MustBeFresh, at each size, and Joined
	// those that would have joined a fetch only there. Gain is how many more it hit than at
	// the pool's own size. Other sizes run once any request was stale, or fetches are slow.
	Stale, Joined, Gain [Sizes]analysis.Hits
	// Missed is the misses of the running policy's shadow, and Lost those of the store
	// less these, both on the sample. The two err together, so Lost is the better known.
	Missed, Lost Sum
}

// Add adds so many times another tally.
func (t *Tally) Add(other *Tally, times float64) {
	for i, h := range other.Misses {
		add(&t.Misses[i], h, times)
	}
	for i, h := range other.Stale {
		add(&t.Stale[i], h, times)
		add(&t.Joined[i], other.Joined[i], times)
		add(&t.Gain[i], other.Gain[i], times)
	}
	for i, h := range other.ByAsker {
		add(&t.ByAsker[i], h, times)
	}
	add(&t.AtIdleOwners, other.AtIdleOwners, times)
	add(&t.MissedAtIdleOwners, other.MissedAtIdleOwners, times)
	t.OwnedMissed.merge(&other.OwnedMissed, times)
	t.Missed.merge(&other.Missed, times)
	t.Lost.merge(&other.Lost, times)
}

func add(sum *analysis.Hits, h analysis.Hits, times float64) {
	sum.Requests += h.Requests * times
	sum.Bytes += h.Bytes * times
}

// Sum is a count that has been scaled up from the sample.
type Sum struct {
	Count float64
	// groups has it by a hash of the names. Their spread tells what another sample might give.
	groups [groups]float64
}

func (s *Sum) add(key uint64, count, share float64) {
	s.Count += count / share
	s.groups[key>>32%groups] += count * math.Sqrt(1-share) / share
}

func (s *Sum) merge(other *Sum, times float64) {
	s.Count += other.Count * times
	for i, count := range other.groups {
		s.groups[i] += count * times
	}
}

// Variance is that of the count, from which names happen to be in the sample.
func (s *Sum) Variance() float64 {
	var sum, squares float64
	for _, count := range s.groups {
		sum, squares = sum+count, squares+count*count
	}
	return max(squares-sum*sum/groups, 0) * groups / (groups - 1)
}
