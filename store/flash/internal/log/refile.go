package log

import (
	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/index"
)

// When the classes change, a pool's older regions are mixed: they may hold
// packets that now belong to other pools. Nothing moves until the cleaner comes to
// such a packet, because its pool is full or has been made smaller. It then goes to
// its own pool, if that has room, instead of being dropped.

func (w *writer) isMixed(r *region) bool { return r.Sequence < w.mixedBefore && len(w.pools) > 1 }

// homeOf is the pool that a stored packet belongs to, or nil.
func (w *writer) homeOf(record format.Record) *pool {
	name, ok := record.Name()
	if !ok || w.applied.PoolOf == nil {
		return nil
	}
	if at := w.applied.PoolOf(name); at >= 0 && at < len(w.applied.Pools) {
		return w.pools[format.PoolID(w.applied.Pools[at].Name)]
	}
	return nil
}

// homeAt is the pool of the record at a place, or nil.
func (w *writer) homeAt(r *region, offset int) *pool {
	b, _ := w.reader.Read(&r.File, offset, format.MaxRecord) // what cannot be read has no home
	record, _ := format.ParseRecord(b, r.Seed, offset)
	return w.homeOf(record)
}

// judgeMixed decides on a victim in a mixed region, and says where it is to be
// kept. It returns no pool if that is for the pool's own rule to decide.
func (w *writer) judgeMixed(p *pool, v victim) (verdict, *pool, error) {
	first := v.first().segment
	home := w.homeAt(p.tail.region, v.Offset+int(first-v.First)*v.Stride)
	bytes, shrinking := v.Mask().Len()*v.Stride, p.disk > p.ceiling
	switch {
	case home == nil:
		return drop, p, nil
	case home == p && !shrinking:
		return drop, nil, nil
	case !w.mayCopy(bytes) && shrinking && w.withinBudget():
		return wait, p, nil
	case !w.mayCopy(bytes):
		return drop, p, nil
	case home == p: // it may well fit once the others have left
		return keep, p, nil
	}
	// What has been moved before is older.
	for shrinking && !home.takes(bytes) && len(home.log) > 0 && !w.isMixed(home.log[0]) {
		if _, err := w.clean(home, func(victim) verdict { return drop }); err != nil {
			return drop, p, err
		}
	}
	if !home.takes(bytes) {
		return drop, p, nil
	}
	return keep, home, nil
}

func (p *pool) takes(n int) bool { return !p.lacksDisk(n) && !p.overflows(n) }

func (w *writer) mayCopy(bytes int) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return !w.health.resting() && w.allowance.allows(bytes, w.clock.now())
}

// withinBudget reports whether the pools together are, whatever each of them holds.
func (w *writer) withinBudget() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.regionBytes() <= w.usable
}

// regionOf finds a region by its sequence number, or returns nil.
func (s *Store) regionOf(sequence uint64) *region {
	if r := s.regions[uint32(sequence%index.MaxRegions)]; r != nil && r.Sequence == sequence {
		return r
	}
	return nil
}
