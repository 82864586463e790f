package store

import (
	"time"

	"github.com/chestore/chestore/internal/eager"
	"github.com/chestore/chestore/internal/policy"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/internal/discovery"
)

// Store is the memory tier.
type Store struct {
	table table
	rows  policy.Rows
	kind  policy.Kind // of the pools that are made next
	epoch time.Time   // the time of the first insertion

	layout Layout
	// pools has those of the layout. holders has them too, by their IDs, and those
	// in former, whose packets are on their way to the others.
	pools, former []*pool
	holders       [2 * maxPools]*pool
	classOf       func(ndn.Name) uint8
	classes       []Usage
	evictions     uint64
	laterChunks   int64 // held, of all objects
	// These are scratch, so that inserting allocates nothing.
	renewed [1]Hit
	offered policy.Item

	touching eager.Mutex
	touched  [64]policy.Hit
}

// New returns an empty store. It takes memory only as packets come.
func New(p Policy, layout Layout) (*Store, error) {
	s := new(Store)
	s.table.init()
	s.rows.Host = host{s}
	if err := s.BeginRearranging(p, layout, nil); err != nil {
		return nil, err
	}
	return s, nil
}

// Charge is what holding a packet of this size costs. The size is at most
// [ndn.MaxPacketSize].
func (s *Store) Charge(size int) int {
	return s.table.arena.Cost(size) + tableOverhead + s.kind.Overhead
}

func (s *Store) chargeIn(p *pool, size int) int64 {
	return int64(s.table.arena.Cost(size) + p.overhead)
}

func (s *Store) chargeOf(e *entry) int64 { return s.chargeIn(s.holders[e.holder], int(e.size)) }

// Evictions is how many packets have made way for others.
func (s *Store) Evictions() uint64 { return s.evictions }

// Touch tells the policy of hits, in the order in which they were served.
func (s *Store) Touch(hits []Hit) {
	s.touching.Lock()
	defer s.touching.Unlock()
	s.touch(hits)
}

func (s *Store) touch(hits []Hit) {
	for len(hits) > 0 {
		n, holder := 0, hits[0].holder
		for ; n < min(len(hits), len(s.touched)) && hits[n].holder == holder; n++ {
			h, t := &hits[n], &s.touched[n]
			t.Ref, t.Segment, t.Object, t.Ends, t.Last = h.ref, segmentOf(h.ID), h.ID.Object, h.Ends, h.Last
		}
		s.holders[holder].Touch(s.touched[:n])
		hits = hits[n:]
	}
}

// Remove drops the packet of a name, if there is one.
func (s *Store) Remove(name ndn.Name) {
	if held := s.table.exact(name); held.ref != 0 {
		s.remove(held.ref)
	}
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
	s.unfile(r)
	s.drop(r)
}

// unfile takes a packet out of its pool.
func (s *Store) unfile(r ref) {
	e := s.table.entries.At(r)
	s.holders[e.holder].Remove(r)
	s.account(e, -1)
}

// drop ends a packet that is in no pool.
func (s *Store) drop(r ref) {
	s.table.vacate(r)
	s.closeRow(r)
}

// closeRow ends a vacant row. The last row takes its number.
func (s *Store) closeRow(r ref) {
	if last := s.table.entries.Len(); last != r {
		s.holders[s.table.entries.At(last).holder].Renumber(last, r)
	}
	s.rows.Pop()
	s.table.closeRow(r)
}
