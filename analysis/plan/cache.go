package plan

import (
	"math"

	"github.com/chestore/chestore/analysis/model"
)

// The ways in which a group of caches can work together.
const (
	peeringOff  = "off"
	loadSharing = "load-sharing"
	cooperative = "cooperative"
)

// A cache is a replacement policy, on one node or on a group of peers.
// Capacities are those of one node.
type cache struct {
	policy model.Policy // nil for the LFU bound, which depends on the catalogue
	local  model.Policy // the hits that need no peer, if the group is cooperative
	pooled float64      // how many nodes' capacities act as one
}

// fifo is the one policy that has a model and that no daemon runs.
const fifo = "fifo"

func choosePolicy(word string) (string, error) {
	return choose("policy", word, "lru", "lfu", fifo, "opc")
}

func newCache(d demand, policy string) (cache, error) {
	name, err := choosePolicy(policy)
	if name == "opc" {
		err = d.needPace("opc")
	}
	policies := map[string]model.Policy{"lru": model.LRU, fifo: model.FIFO, "opc": model.OPC}
	return cache{policy: policies[name], pooled: 1}, err
}

// grouped returns the model of a group of such caches. Cooperative peers are LRU.
func (c cache) grouped(peering string, peers int) cache {
	switch peering {
	case loadSharing:
		c.pooled = float64(peers)
	case cooperative:
		c.local, c.policy = model.Cooperative(peers)
	}
	return c
}

// A state is a cache that has settled.
type state struct {
	cache
	time float64
}

// fill returns the state in which requests p leave a cache of this capacity.
func (c cache) fill(p model.Popularity, capacity float64) state {
	if c.policy == nil {
		c.policy = p.LFU(capacity * c.pooled)
		return state{c, math.Inf(1)}
	}
	// One large cache sees the requests of all its members. Dividing its time
	// by their number would do for every policy but OPC, so the rate is raised.
	if own := c.policy; c.pooled > 1 {
		c.policy = func(b model.Bin, t float64) (hit, held float64) {
			b.Rate *= c.pooled
			return own(b, t)
		}
	}
	return state{c, p.Time(c.policy, capacity*c.pooled)}
}

// capacityFor returns the least capacity that serves this share of p's bytes.
func (c cache) capacityFor(p model.Popularity, byteHitRatio float64) float64 {
	p = p.Scale(c.pooled, 1)
	switch {
	case byteHitRatio >= 1:
		return p.Volume() / c.pooled
	case c.policy == nil:
		return p.LFUCapacity(byteHitRatio) / c.pooled
	}
	t := model.Solve(byteHitRatio, func(t float64) float64 { return p.At(c.policy, t).ByteHitRatio })
	return p.At(c.policy, t).Held / c.pooled
}

// serve returns what the cache does for p, which is part of its requests.
func (s state) serve(p model.Popularity) model.Outcome {
	out := p.At(s.policy, s.time)
	out.Held /= s.pooled
	return out
}

func (s state) misses(p model.Popularity) model.Popularity { return p.Misses(s.policy, s.time) }

// localHitRatio is the share of p's requests that a node serves without a peer.
func (s state) localHitRatio(p model.Popularity) float64 {
	if s.local != nil {
		return p.At(s.local, s.time).HitRatio
	}
	return s.serve(p).HitRatio / s.pooled
}
