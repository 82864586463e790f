package store

import "github.com/chestore/chestore/internal/policy"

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

// Usage is what a class holds. While the store is being rearranged, class 0 also
// has the packets that have not been sorted yet.
func (s *Store) Usage(class int) Usage {
	u := s.classes[class]
	for _, p := range s.former {
		if class == 0 {
			u = u.Add(p.usage)
		}
	}
	return u
}

// pool is the packets that compete for one budget.
type pool struct {
	policy.Pool
	id       uint8
	overhead int // of each packet, in the table and the policy
	usage    Usage
	// former is set once its packets are to move, of which it then had began.
	former bool
	began  int64
}

// account adds a packet to the totals, or with a sign of -1 takes it away.
func (s *Store) account(e *entry, sign int64) {
	p, change := s.holders[e.holder], Usage{sign, sign * s.chargeOf(e), sign * int64(e.size)}
	p.usage = p.usage.Add(change)
	p.Used = p.usage.Bytes
	if e.placing&laterChunk != 0 {
		s.laterChunks += sign
	}
	if !p.former {
		s.classes[e.class] = s.classes[e.class].Add(change)
	}
}

// Resize changes the budgets of the same pools. It evicts nothing: call
// [Store.Trim] until that is done.
func (s *Store) Resize(budgets []int64) { s.layout.Budgets = budgets }

// Trim goes on with any rearranging, and then evicts from the pools that are over
// their budgets. It deals with up to limit packets, and reports whether that was all.
func (s *Store) Trim(limit int) (done bool) {
	limit -= s.refile(limit)
	for i, p := range s.pools {
		for ; p.Load() > s.layout.Budgets[i]; limit-- {
			if limit == 0 {
				return false
			}
			s.evict(p.Victim(nil))
		}
	}
	return len(s.former) == 0
}
