package live

import (
	"math"

	"github.com/chestore/chestore/analysis/live/internal/learn"
)

const (
	// The pools that are Auto share their memory in up to so many equal units. Each keeps one.
	mostUnits = 128
	// leastUnit holds a packet of any size.
	leastUnit = 16 << 10
	// usualCharge turns bytes into a rough number of packets, for pacing alone.
	usualCharge = 2000
	// The split is looked at four times while the memory could turn over once, and requests
	// count for ten turnovers. For a small store, both are longer.
	looksPerTurnover, turnoversRemembered = 4, 10
	leastInterval, leastRemembered        = 4096, 100_000
	// worthMoving is the least gain in hit ratio for which memory moves.
	worthMoving = 0.002
	// spare keeps a pool that must hold a loop from being a few packets short of it.
	spare = 0.02
)

// balancer divides memory among the pools that are Auto, so that their LRU curves add up to the most hits.
type balancer struct {
	budgets []int64 // of every pool
	total   float64 // of those that are Auto
	// interval is the requests between looks, and 0 if no pool is Auto.
	interval, sinceLook int
	// requests is the number that the curves cover, faded as they are.
	requests float64
}

func (c *Config) autoMemory() (total float64) {
	for _, p := range c.Pools {
		if p.Auto {
			total += float64(p.Memory)
		}
	}
	return total
}

func (b *balancer) configure(c *Config) {
	b.budgets, b.total, b.interval = nil, c.autoMemory(), 0
	for _, p := range c.Pools {
		b.budgets = append(b.budgets, p.Memory)
	}
	if b.total > 0 {
		b.interval = max(int(b.total/usualCharge/looksPerTurnover), leastInterval)
	}
}

// isDue takes note of so many requests.
func (b *balancer) isDue(requests int) bool {
	b.sinceLook += requests
	return b.interval > 0 && b.sinceLook >= b.interval
}

// balance looks at the settled pools, and reports whether it has changed their budgets.
func (b *balancer) balance(pools []*pool) bool {
	units := min(mostUnits, int(b.total/leastUnit))
	unit := b.total / float64(units)
	kept := math.Exp(-float64(b.sinceLook) / max(turnoversRemembered*b.total/usualCharge, leastRemembered))
	requests := b.requests + float64(b.sinceLook)
	b.requests, b.sinceLook = requests*kept, 0

	var members []int
	var curves [][]float64
	var present float64
	for i, p := range pools {
		if !p.budget.Auto {
			continue
		}
		sizes := []float64{(1 - spare) * float64(b.budgets[i])}
		for n := 1; n <= units; n++ {
			sizes = append(sizes, (1-spare)*unit*float64(n))
		}
		hits := p.store.RecentHits(learn.Memory, sizes)
		p.store.Fade(kept)
		members, curves, present = append(members, i), append(curves, hits[1:]), present+hits[0]
	}
	if units < len(members) {
		return false
	}
	shares, hits := bestSplit(curves)
	if hits-present < worthMoving*requests {
		return false
	}
	left := int64(b.total)
	for member, i := range members {
		b.budgets[i] = int64(unit * float64(shares[member]))
		left -= b.budgets[i]
	}
	b.budgets[members[0]] += left
	return true
}

// bestSplit gives out all units, at least one to each curve, for the most hits. A curve has the
// hits with one unit, with two, and so on. It may have steps, so no greedy rule would do.
func bestSplit(curves [][]float64) (shares []int, hits float64) {
	// Units that add no hits yet go to the pools in proportion to their hits, which have room to grow then.
	const tieBreak = 1e-3
	type split struct {
		value float64
		last  int // the units of the last curve
	}
	units := len(curves[0])
	// best[c][n] is that of n units among the first c curves.
	best := make([][]split, len(curves)+1)
	for c := range best {
		best[c] = make([]split, units+1)
		for n := range best[c] {
			best[c][n].value = math.Inf(-1)
		}
	}
	best[0][0].value = 0
	for c, curve := range curves {
		for own := 1; own <= units; own++ {
			value := curve[own-1] + tieBreak*curve[units-1]*math.Log(float64(own))
			for n := own; n <= units; n++ {
				if sum := best[c][n-own].value + value; sum > best[c+1][n].value {
					best[c+1][n] = split{sum, own}
				}
			}
		}
	}
	shares = make([]int, len(curves))
	for c := len(curves) - 1; c >= 0; c-- {
		shares[c] = best[c+1][units].last
		units, hits = units-shares[c], hits+curves[c][shares[c]-1]
	}
	return shares, hits
}
