package store

import (
	"bytes"
	"slices"
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/internal/policy"
	"github.com/chestore/chestore/ndn"
)

// Offer is a packet for [Store.InsertAll].
type Offer struct {
	Wire []byte
	// Data was parsed from Wire, and ID is that of its name.
	Data  *ndn.Data
	ID    chunking.ID
	Class uint8
}

// Insert offers the store a copy of wire, which data was parsed from. The
// policy may decline it. A packet of the same name is renewed or replaced.
func (s *Store) Insert(now time.Time, wire []byte, data *ndn.Data, class uint8) {
	s.insert(s.instantOf(now), &Offer{wire, data, chunking.Identify(data.Name), class}, s.table.hash(data.Name))
}

// InsertAll is quicker than Insert for each offer in turn, because its waits for memory overlap.
func (s *Store) InsertAll(now time.Time, offers []Offer) {
	at := s.instantOf(now)
	for part := range slices.Chunk(offers, searchWidth) {
		var names [searchWidth]ndn.Name
		var hashes [searchWidth]uint32
		for i := range part {
			names[i], hashes[i] = part[i].Data.Name, s.table.hash(part[i].Data.Name)
		}
		s.table.expectInsertions(names[:len(part)], hashes[:len(part)])
		for i := range part {
			s.insert(at, &part[i], hashes[i])
		}
	}
}

func (s *Store) instantOf(now time.Time) instant {
	if s.epoch.IsZero() {
		s.epoch = now
	}
	return instant(now.Sub(s.epoch))
}

func (o *Offer) freshUntil(now instant) instant {
	if o.Data.Freshness <= 0 {
		return neverFresh
	}
	return now + instant(o.Data.Freshness)
}

func (s *Store) insert(now instant, o *Offer, hash uint32) {
	at := s.layout.Pools[o.Class]
	if held := s.table.hashed(o.Data.Name, hash); held.ref != 0 && s.renew(now, o, held) || at == NoPool {
		return
	}
	p, item := s.pools[at], &s.offered
	o.describe(item, hash, s.chargeIn(p, len(o.Wire)))
	s.evictFormer(item.Size)
	if !p.Admit(item, s.layout.Budgets[at], s.makeWay) || s.table.entries.Len() == policy.MaxItems {
		s.rows.CloseVacancy(s.closeRow)
		return
	}
	r := s.rows.Take()
	s.table.add(r, o.Wire, hash, o.freshUntil(now))
	s.file(r, item, o.Class, p)
	if item.Crowded {
		s.table.expectEvictions(p.Likely())
	}
	s.table.dropUnusedTree()
}

// makeWay evicts a packet for the one on offer, and leaves a row vacant for that.
func (s *Store) makeWay(r ref) {
	s.evictions++
	s.table.evicted++
	s.unfile(r)
	s.table.vacate(r)
	s.rows.Vacate(r, s.closeRow)
}

// file gives a packet that is in no pool to one.
func (s *Store) file(r ref, item *policy.Item, class uint8, p *pool) {
	e := s.table.entries.At(r)
	e.class, e.holder, e.placing = class, p.id, placingOf(item)
	s.account(e, 1)
	p.Add(r, item)
}

// renew reports whether the packet that is held of an offer's name stays, as if just arrived. It takes
// the new bytes if they fit its place, so that a name that is signed anew keeps its standing
// with the policy. Otherwise it is dropped.
func (s *Store) renew(now instant, o *Offer, held packet) bool {
	if !bytes.Equal(held.wire, o.Wire) {
		o.describe(&s.offered, held.hash, 0)
		if arena := s.table.arena; arena.Cost(len(o.Wire)) != arena.Cost(len(held.wire)) || placingOf(&s.offered) != held.placing {
			s.remove(held.ref)
			return false
		}
		s.account(held.entry, -1)
		s.table.rewrite(held.entry, o.Wire)
		s.account(held.entry, 1)
		held = s.table.packet(held.ref)
	}
	held.freshUntil = o.freshUntil(now)
	if s.table.hasTree.Load() {
		s.table.refresh(held.branch)
	}
	s.describe(&s.renewed[0], &held)
	s.touch(s.renewed[:])
	return true
}
