package learn

import "math"

// counts sorts requests by how often their names had been asked for before.
type counts struct {
	plain histogram
	// extra holds each request w − 1 times, where w is the weight of the first
	// request counted for its name. It is empty until names are sampled.
	extra histogram
}

func (c *counts) add(other *counts, times float64) {
	c.plain.add(other.plain, times)
	c.extra.add(other.extra, times)
}

func (c *counts) reset() { c.plain, c.extra = c.plain[:0], c.extra[:0] }

// misses is how much of c Che's approximation expects to miss, when the
// characteristic time is the share tau of the span that the counts cover.
//
// A name seen n times misses with probability (1 − τ)^n. When the first of
// those requests stands for w, the unbiased form is (1 − wτ)(1 − τ)^(n−1),
// which is less by (w − 1)·τ·(1 − τ)^(n−1).
func (c *counts) misses(tau float64) mass {
	if len(c.plain) == 0 {
		return mass{}
	}
	tau = min(tau, 1)
	logKeep := math.Log1p(-tau)
	missed := c.plain[0]
	others := 1.0 // (1 − τ)^(n−1)
	for bucket := 1; bucket < len(c.plain) && others > 1e-9; bucket++ {
		if bucket >= byCount.exactBelow() {
			others = math.Exp(logKeep * (byCount.lowest(bucket) + (byCount.width(bucket)-1)/2 - 1))
		}
		missed.add(c.plain[bucket], others*(1-tau))
		if bucket < len(c.extra) {
			missed.add(c.extra[bucket], -others*tau)
		}
		others *= 1 - tau
	}
	return missed
}

// held is the expected content of that cache, if c covers a whole span: a
// name's requests add up to τ·Σ(1 − τ)^k = 1 − (1 − τ)^n.
func (c *counts) held(tau float64) (held mass) {
	held.add(c.misses(tau), min(tau, 1))
	return held
}

// exactly estimates the requests of one bucket. A count of n whose first
// request stands for w is w counts of n, less w − 1 counts of n − 1.
func (c *counts) exactly(bucket int) mass {
	m := *c.plain.at(bucket)
	m.add(*c.extra.at(bucket), 1/byCount.width(bucket))
	m.add(*c.extra.at(bucket + 1), -1/byCount.width(bucket+1))
	return m
}
