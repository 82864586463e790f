package store

import (
	"bytes"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/internal/discovery"
)

// maxPackets keeps row numbers, and those of their buckets, within 31 bits.
const maxPackets = math.MaxInt32 / bucketsPerPacket

// Store is the memory tier.
type Store struct {
	table    table
	evictor  evictor
	overhead int       // per packet, in the table and the evictor
	epoch    time.Time // the time of the first insertion

	layout    Layout
	used      []int64 // by pool
	classes   []Usage
	evictions uint64
	// These are scratch, so that inserting allocates nothing.
	renewed [1]Hit
	offered candidate

	// touching is written by every batch of hits, so it has a cache line to itself.
	_        [64]byte
	touching sync.Mutex
	_        [64]byte
}

// New returns an empty store. It takes memory only as packets come.
func New(policy Policy, layout Layout) (*Store, error) {
	s := &Store{table: newTable()}
	switch policy {
	case LRU:
		s.evictor = new(lru)
	case OPC:
		s.evictor = newOPC(&s.table)
	case LFU:
		s.evictor = &lfu{table: &s.table}
	default:
		return nil, fmt.Errorf("unknown policy %q", policy)
	}
	s.overhead = tableOverhead + s.evictor.overhead()
	s.Rearrange(layout, nil)
	return s, nil
}

// Charge is what holding a packet of this size costs. The size is at most
// [ndn.MaxPacketSize].
func (s *Store) Charge(size int) int { return s.table.arena.Cost(size) + s.overhead }

// Evictions is how many packets have made way for others.
func (s *Store) Evictions() uint64 { return s.evictions }

// Touch tells the policy of hits, in the order in which they were served.
func (s *Store) Touch(hits []Hit) {
	lockEagerly(&s.touching)
	defer s.touching.Unlock()
	s.evictor.touch(hits)
}

// lockEagerly spins for longer than a mutex would. Another batch's turn takes
// microseconds, and sleeping and waking take many times that.
func lockEagerly(mu *sync.Mutex) {
	for range 1 << 15 {
		if mu.TryLock() {
			return
		}
	}
	mu.Lock()
}

// Insert offers the store a copy of wire, which data was parsed from. The
// policy may decline it. A packet of the same name is renewed or replaced.
func (s *Store) Insert(now time.Time, wire []byte, data *ndn.Data, class uint8) {
	pool, charge := s.layout.Pools[class], int64(s.Charge(len(wire)))
	if pool == NoPool || s.renew(now, wire, data) || charge > s.layout.Budgets[pool] {
		return
	}
	// While a pool is being trimmed, make room for this packet and no more.
	ceiling := max(s.layout.Budgets[pool], s.used[pool])
	// Evicting a large packet for a small one leaves a gap, which is not room to spare.
	crowded := s.load(pool)+charge > ceiling-ceiling/64
	c := &s.offered
	*c = candidate{name: data.Name, final: data.FinalBlock, pool: pool, crowded: crowded}
	if s.evictor.offer(c) && s.makeRoom(c, ceiling-charge) {
		r := s.table.add(wire, class, s.freshUntil(now, data))
		s.account(s.table.entries.At(r), 1)
		s.evictor.add(r, c)
	}
	*c = candidate{} // it points into the caller's buffer
}

// makeRoom evicts until the candidate's pool takes no more than target, unless
// the policy prefers what it has.
func (s *Store) makeRoom(c *candidate, target int64) bool {
	for s.load(c.pool) > target {
		r := s.evictor.victim(c.pool, c)
		if r == 0 {
			return false
		}
		s.evict(r)
	}
	return s.table.entries.Len() < maxPackets
}

// renew reports whether the store has these very bytes, which then count as
// just arrived. It drops other Data of that name.
func (s *Store) renew(now time.Time, wire []byte, data *ndn.Data) bool {
	held := s.table.exact(data.Name)
	if held.ref == 0 {
		return false
	}
	if !bytes.Equal(held.wire, wire) {
		s.remove(held.ref)
		return false
	}
	held.freshUntil = s.freshUntil(now, data)
	s.table.refresh(held.branch)
	s.describe(&s.renewed[0], held)
	s.evictor.touch(s.renewed[:])
	return true
}

func (s *Store) freshUntil(now time.Time, data *ndn.Data) instant {
	if s.epoch.IsZero() {
		s.epoch = now
	}
	if data.Freshness <= 0 {
		return neverFresh
	}
	return instant(now.Sub(s.epoch) + data.Freshness)
}

// Erase drops up to limit packets under a prefix, and returns how many.
func (s *Store) Erase(prefix ndn.Name, limit int) (erased int) {
	for ; erased < limit; erased++ {
		r := s.table.under(prefix, discovery.Last, neverFresh)
		if r == 0 {
			break
		}
		s.remove(r)
	}
	return erased
}

func (s *Store) evict(r ref) {
	s.evictions++
	s.remove(r)
}

func (s *Store) remove(r ref) {
	e := s.table.entries.At(r)
	s.account(e, -1)
	s.evictor.remove(r, s.layout.Pools[e.class])
	s.table.remove(r)
}
