package store

import "github.com/chestore/chestore/ndn"

// NoPool is the pool of a class that bypasses the store.
const NoPool = -1

// Layout divides the store into pools, for which traffic classes compete.
type Layout struct {
	// Budgets has each pool's size in bytes.
	Budgets []int64
	// Pools has each class's pool, or [NoPool].
	Pools []int
}

// Usage is an amount of the store.
type Usage struct {
	Packets int64 `json:"packets"`
	// Bytes is what is charged to the budget, and WireBytes the packets alone.
	Bytes     int64 `json:"bytes"`
	WireBytes int64 `json:"wire_bytes"`
}

// Add is the sum of two amounts.
func (u Usage) Add(v Usage) Usage {
	return Usage{u.Packets + v.Packets, u.Bytes + v.Bytes, u.WireBytes + v.WireBytes}
}

// Usage is what a class holds.
func (s *Store) Usage(class int) Usage { return s.classes[class] }

// account adds a packet to the totals, or with a sign of -1 takes it away.
func (s *Store) account(e *entry, sign int64) {
	charge := sign * int64(s.Charge(int(e.size)))
	s.classes[e.class] = s.classes[e.class].Add(Usage{sign, charge, sign * int64(e.size)})
	s.used[s.layout.Pools[e.class]] += charge
}

// load is what counts against a pool's budget.
func (s *Store) load(pool int) int64 { return s.used[pool] + s.evictor.spent(pool) }

// Resize changes the budgets of the same pools. It evicts nothing: call
// [Store.Trim] until that is done.
func (s *Store) Resize(budgets []int64) { s.layout.Budgets = budgets }

// Trim evicts up to limit packets from pools that are over their budgets, and
// reports whether all are within them now.
func (s *Store) Trim(limit int) (done bool) {
	for pool, budget := range s.layout.Budgets {
		for ; s.load(pool) > budget; limit-- {
			if limit == 0 {
				return false
			}
			s.evict(s.evictor.victim(pool, nil))
		}
	}
	return true
}

// Rearrange applies a new layout, in which classOf gives each packet's class.
// It visits every packet, and drops those whose class bypasses the store.
// Call [Store.Trim] afterwards.
func (s *Store) Rearrange(layout Layout, classOf func(ndn.Name) uint8) {
	for r := s.table.entries.Len(); r > 0; r-- { // downwards, as removal renumbers the last
		if layout.Pools[classOf(s.table.name(r))] == NoPool {
			s.remove(r)
		}
	}
	s.layout, s.used, s.classes = layout, make([]int64, len(layout.Budgets)), make([]Usage, len(layout.Pools))
	s.evictor.regroup(len(layout.Budgets), func(r ref) int {
		e := s.table.entries.At(r)
		e.class = classOf(s.table.name(r))
		s.account(e, 1)
		return layout.Pools[e.class]
	})
}
