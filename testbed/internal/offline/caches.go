package offline

import (
	"math"
	"slices"

	"github.com/chestore/chestore/analysis/model"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/testbed/scenario"
)

// caches is a level, seen as equal caches that each get an equal part of its requests.
type caches struct {
	*scenario.Level
	scenario *scenario.Scenario
	// joined is how many nodes share the names among them, and so act as one cache.
	joined int
}

// cachesOf also reports whether level i is regular enough to be seen so.
func cachesOf(s *scenario.Scenario, i int) (c caches, applies bool) {
	l := &s.Levels[i]
	c = caches{l, s, 1}
	if l.Config.Peering == config.LoadSharing {
		c.joined = l.Group
	}
	applies = (*l.WithUsers == 0 || *l.WithUsers == l.Count) && l.Config.Flash == 0 && l.Config.Routes == nil &&
		(l.Config.Peering != config.Cooperative || l.Config.Policy == store.LRU)
	applies = applies && slices.Contains([]store.Policy{store.LRU, store.LFU, store.OPC}, l.Config.Policy) // the others have no model
	if i == 0 || l.Count == 1 {
		return c, applies
	}
	below := &s.Levels[i-1]
	if below.Spread {
		c.joined = l.Count
		return c, applies && !l.Peered() && *l.WithUsers == 0
	}
	// Each node must hear from whole groups, or it would see only some names.
	return c, applies && below.Count%(l.Count*below.Group) == 0 && (i < 2 || !s.Levels[i-2].Spread)
}

// misses returns the requests that the node asked cannot answer, and those
// that its peers cannot either.
func (c caches) misses(arriving flow) (local, whole flow) {
	local, whole = slices.Clone(arriving), slices.Clone(arriving)
	part := float64(c.joined) / float64(c.Count)
	division := c.Config.Divide()
	classOf := division.Classifier()
	for pool, budget := range division.Pools {
		var members []int
		var competing model.Popularity
		for i, class := range c.scenario.Workload.Classes {
			if division.Members[classOf(c.scenario.ClassPrefix(class.Name))].Pool == pool {
				members = append(members, i)
				competing = append(competing, c.charged(class.Name, arriving[i].Scale(part, 1))...)
			}
		}
		atNode, inGroup, t := c.solve(competing, float64(budget.Memory)*float64(c.joined))
		for _, i := range members {
			own := arriving[i].Scale(part, 1)
			local[i], whole[i] = own.Misses(atNode, t).Scale(1/part, 1), own.Misses(inGroup, t).Scale(1/part, 1)
		}
	}
	return local, whole
}

func (c caches) solve(p model.Popularity, capacity float64) (local, whole model.Policy, t float64) {
	switch {
	case c.Config.Peering == config.Cooperative:
		local, whole = model.Cooperative(c.Group)
		return local, whole, p.Time(local, capacity)
	case c.Config.Policy == store.LFU:
		whole = p.LFU(capacity)
	case c.Config.Policy == store.OPC:
		whole, t = model.OPC, p.Time(model.OPC, capacity)
	default:
		whole, t = model.LRU, p.Time(model.LRU, capacity)
	}
	// Under load sharing, a node owns one name in Group.
	return func(b model.Bin, t float64) (hit, held float64) {
		hit, held = whole(b, t)
		return hit / float64(c.Group), held
	}, whole, t
}

// charged gives each object the size that it takes of the budget.
func (c caches) charged(class string, p model.Popularity) model.Popularity {
	charge, chunk := c.Charger(), float64(c.scenario.Workload.Chunk)
	known := map[[2]float64]float64{}
	cost := func(content, object float64) float64 {
		key := [2]float64{content, min(object, chunk+1)}
		if _, found := known[key]; !found && content > 0 {
			known[key] = float64(charge(c.scenario.PacketSize(class, int(content), object > chunk)))
		}
		return known[key]
	}
	p = slices.Clone(p)
	for i, b := range p {
		p[i].Size = cost(math.Mod(b.Size, chunk), b.Size)
		if full := math.Floor(b.Size / chunk); full > 0 {
			p[i].Size += full * cost(chunk, b.Size)
		}
	}
	return p
}
