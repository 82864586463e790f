package store

import (
	"bytes"
	"sync"
	"time"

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

	// touching is written by every batch of hits, so it has a cache line to itself.
	_        [64]byte
	touching sync.Mutex
	_        [64]byte
	touched  [searchWidth]policy.Hit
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
	lockEagerly(&s.touching)
	defer s.touching.Unlock()
	s.touch(hits)
}

func (s *Store) touch(hits []Hit) {
	for len(hits) > 0 {
		n, holder := 0, hits[0].holder
		for ; n < min(len(hits), len(s.touched)) && hits[n].holder == holder; n++ {
			h := &hits[n]
			s.touched[n] = policy.Hit{Ref: h.ref, Segment: segmentOf(h.ID), Object: h.ID.Object, Ends: h.Ends, Last: h.Last}
		}
		s.holders[holder].Touch(s.touched[:n])
		hits = hits[n:]
	}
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
	at, hash := s.layout.Pools[class], s.table.hash(data.Name)
	if s.renew(now, wire, data, hash) || at == NoPool {
		return
	}
	p, item := s.pools[at], &s.offered
	*item = itemOf(data, hash, s.chargeIn(p, len(wire)))
	s.evictFormer(item.Size)
	if p.Admit(item, s.layout.Budgets[at], s.evict) && s.table.entries.Len() < policy.MaxItems {
		r := s.table.add(wire, hash, s.freshUntil(now, data))
		s.rows.Push()
		s.file(r, item, class, p)
		if item.Crowded {
			s.table.expectEvictions(p.Likely())
		}
	}
}

// file gives a packet that is in no pool to one.
func (s *Store) file(r ref, item *policy.Item, class uint8, p *pool) {
	e := s.table.entries.At(r)
	e.class, e.holder, e.placing = class, p.id, placingOf(item)
	s.account(e, 1)
	p.Add(r, item)
}

// Remove drops the packet of a name, if there is one.
func (s *Store) Remove(name ndn.Name) {
	if held := s.table.exact(name); held.ref != 0 {
		s.remove(held.ref)
	}
}

// renew reports whether a packet of that name was held and stays, as if just arrived. It takes
// the new bytes if they fit its place, so that a name that is signed anew keeps its standing
// with the policy. Otherwise it is dropped.
func (s *Store) renew(now time.Time, wire []byte, data *ndn.Data, hash uint32) bool {
	held := s.table.hashed(data.Name, hash)
	if held.ref == 0 {
		return false
	}
	if !bytes.Equal(held.wire, wire) {
		item := itemOf(data, hash, 0)
		if arena := s.table.arena; arena.Cost(len(wire)) != arena.Cost(len(held.wire)) || placingOf(&item) != held.placing {
			s.remove(held.ref)
			return false
		}
		s.account(held.entry, -1)
		s.table.rewrite(held.entry, wire)
		s.account(held.entry, 1)
		held = s.table.packet(held.ref)
	}
	held.freshUntil = s.freshUntil(now, data)
	if s.table.hasTree.Load() {
		s.table.refresh(held.branch)
	}
	s.describe(&s.renewed[0], held)
	s.touch(s.renewed[:])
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
	s.table.dropUnusedTree()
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

// drop ends the row of a packet that is in no pool. The last row takes its number.
func (s *Store) drop(r ref) {
	if last := s.table.entries.Len(); last != r {
		s.holders[s.table.entries.At(last).holder].Renumber(last, r)
	}
	s.rows.Pop()
	s.table.remove(r)
}
