package log

import (
	"slices"
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/read"
)

// View is what decides, apart from a record itself, whether it may answer.
type View struct {
	// Now is the store's time.
	Now         time.Duration
	staleBefore time.Duration
	erased      tombstones
}

// Erased reports whether a packet has been erased since it arrived.
func (v *View) Erased(name ndn.Name, arrival time.Duration) bool {
	return v.erased.cover(name, arrival)
}

// FreshnessLeft is what remains of a packet's period. It is 0 if the packet's age is not known.
func (v *View) FreshnessLeft(period, arrival time.Duration) time.Duration {
	if arrival < v.staleBefore || arrival > v.Now {
		return 0
	}
	return max(period-(v.Now-arrival), 0)
}

// View is that of this moment.
func (s *Store) View() View {
	s.mu.Lock()
	defer s.mu.Unlock()
	return View{s.clock.now(), s.clock.staleBefore, s.erased}
}

// Found is where a chunk is. If it is not held, it has neither a Wire in Staged nor a File.
type Found struct {
	View
	// Staged is a copy of a record that is not on disk yet.
	Staged format.Record
	read.Location
}

// Find looks for a chunk that has been asked for, and counts a hit if it is held.
func (s *Store) Find(now time.Time, id chunking.ID, found *Found) {
	s.mu.Lock()
	defer s.mu.Unlock()
	found.View = View{s.clock.at(now), s.clock.staleBefore, s.erased}
	if s.closed {
		return
	}
	c := chunkOf(id)
	if record, pool, staged := s.staging.find(c); staged {
		found.Staged = format.Record{Arrival: record.Arrival, Wire: slices.Clone(record.Wire)}
		s.hit(s.pools[pool], c)
	} else if e, held := s.index.Find(c.object, c.segment); held {
		r := s.regions[e.Place.Region()]
		found.Location = read.Location{Entry: e, File: &r.File}
		r.pool.rule.hit(r.pool, c)
		s.credit(r, e, c)
	}
}

// Locate tells where a chunk is on disk, and counts nothing.
func (s *Store) Locate(object uint64, segment uint32) (read.Location, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	e, held := s.index.Find(object, segment)
	if !held {
		return read.Location{}, false
	}
	return read.Location{Entry: e, File: &s.regions[e.Place.Region()].File}, true
}

// Forget drops a record that a reader has found to be of no use.
func (s *Store) Forget(f *format.File, e format.Extent, damaged bool) {
	s.mu.Lock()
	r := s.regionOf(f.Sequence)
	s.mu.Unlock()
	if r != nil {
		s.forget(r, e, damaged)
	}
}
