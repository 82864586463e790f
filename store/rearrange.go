package store

import (
	"fmt"
	"math"
	"slices"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/internal/policy"
	"github.com/chestore/chestore/ndn"
)

// maxPools lets a byte tell all pools apart, and as many former ones.
const maxPools = 128

// Rearrange applies a new layout, in which classOf gives each packet's class.
// It visits every packet, and drops those whose class bypasses the store.
// Call [Store.Trim] afterwards. It panics if the layout has over 128 pools.
//
// Deprecated: it holds up all look-ups until it is done. Use [Store.BeginRearranging].
func (s *Store) Rearrange(layout Layout, classOf func(ndn.Name) uint8) {
	if err := s.BeginRearranging(Policy(s.kind.Name), layout, classOf); err != nil {
		panic(err)
	}
	s.refile(math.MaxInt)
}

// BeginRearranging is [Store.Rearrange] in steps, and may change the policy too. It
// returns at once, and calls of [Store.Trim] do the work. The store can be used
// meanwhile, and classOf may then be called whenever [Store.Find] may.
func (s *Store) BeginRearranging(p Policy, layout Layout, classOf func(ndn.Name) uint8) error {
	kind, known := policy.Named(string(p))
	switch {
	case !known:
		return fmt.Errorf("unknown policy %q", p)
	case len(layout.Budgets) > maxPools:
		return fmt.Errorf("%d pools: want at most %d", len(layout.Budgets), maxPools)
	}
	s.refile(math.MaxInt) // what an earlier call left
	s.former, s.pools = s.pools, nil
	s.kind, s.layout, s.classOf, s.classes = kind, layout, classOf, make([]Usage, len(layout.Pools))
	for _, p := range s.former {
		p.former, p.began = true, p.usage.Packets
	}
	for range layout.Budgets {
		s.pools = append(s.pools, s.newPool(kind))
	}
	s.dropEmptyFormer()
	return nil
}

// BeginSwitching gives one pool another policy, and keeps its packets. As with
// [Store.BeginRearranging], calls of [Store.Trim] do the work. [Store.Charge] stays
// that of the store's own policy.
func (s *Store) BeginSwitching(at int, p Policy, classOf func(ndn.Name) uint8) error {
	kind, known := policy.Named(string(p))
	if !known {
		return fmt.Errorf("unknown policy %q", p)
	}
	s.refile(math.MaxInt)
	old := s.pools[at]
	old.former, old.began = true, old.usage.Packets
	s.former, s.pools[at], s.classOf = append(s.former, old), s.newPool(kind), classOf
	for class, pool := range s.layout.Pools {
		if pool == at {
			s.classes[class] = Usage{}
		}
	}
	s.dropEmptyFormer()
	return nil
}

func (s *Store) newPool(kind policy.Kind) *pool {
	id := slices.Index(s.holders[:], nil)
	s.holders[id] = &pool{Pool: policy.Pool{Policy: kind.New(&s.rows)}, id: uint8(id), overhead: tableOverhead + kind.Overhead}
	return s.holders[id]
}

func (s *Store) dropEmptyFormer() {
	s.former = slices.DeleteFunc(s.former, func(p *pool) bool {
		if p.usage.Packets == 0 {
			s.holders[p.id] = nil
		}
		return p.usage.Packets == 0
	})
}

// nextFormer is the packet that the former pools value least, or 0 if they are
// empty. Each gives in proportion to what it has left, so that pools which are
// merged keep their packets' order.
func (s *Store) nextFormer() ref {
	s.dropEmptyFormer()
	if len(s.former) == 0 {
		return 0
	}
	fullest := s.former[0]
	for _, p := range s.former[1:] {
		if p.usage.Packets*fullest.began > fullest.usage.Packets*p.began {
			fullest = p
		}
	}
	return fullest.Victim(nil)
}

// refile moves up to limit packets to their new pools, and returns how many.
func (s *Store) refile(limit int) (moved int) {
	for ; moved < limit; moved++ {
		r := s.nextFormer()
		if r == 0 {
			break
		}
		s.unfile(r)
		held := s.table.packet(r)
		var data ndn.Data
		_ = data.Parse(held.wire) // the name is all that must be sound
		data.Name = held.nameIn(held.wire)
		class := s.classOf(data.Name)
		if at := s.layout.Pools[class]; at == NoPool {
			s.drop(r)
		} else {
			o := Offer{Data: &data, ID: chunking.Identify(data.Name)}
			o.describe(&s.offered, held.hash, s.chargeIn(s.pools[at], len(held.wire)))
			s.offered.Adopted = true
			s.file(r, &s.offered, class, s.pools[at])
		}
	}
	return moved
}

// evictFormer keeps the whole store within its budgets while the new pools have
// not had all their packets, and so seem to have room.
func (s *Store) evictFormer(charge int64) {
	if len(s.former) == 0 {
		return
	}
	free := int64(0)
	for i, p := range s.pools {
		free += s.layout.Budgets[i] - p.Used
	}
	for _, p := range s.former {
		free -= p.Used
	}
	for needed := min(charge, charge-free); needed > 0; {
		r := s.nextFormer()
		if r == 0 {
			return
		}
		needed -= s.chargeOf(s.table.entries.At(r))
		s.evict(r)
	}
}
