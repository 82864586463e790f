package log

import (
	"cmp"
	"maps"
	"slices"

	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/index"
)

// regionCost is about the RAM of a region, with its name and map entry.
const regionCost = 160

// region is one file of a log. Only the writer changes it, under the mutex.
type region struct {
	format.File
	pool *pool
	size int
	// position is where the region starts, counted as pool.position is.
	position       int64
	packets, bytes int64 // that the index points to

	// The rest is the writer's alone. owner is the ID of the pool that has the region
	// now, which is not the one in its name if that has gone.
	owner uint32
	// The records that end by cleaned have left the store. The journal knows of savedCleaned.
	cleaned, savedCleaned int
	// retired has the offsets of the records that the journal lists, until the region is loaded.
	retired []uint32
}

// number is what the index knows the region by. No two regions share one.
func (r *region) number() uint32 { return uint32(r.Sequence % index.MaxRegions) }

// pool is one log: records are appended at its head and cleaned from its tail.
type pool struct {
	// These are guarded by the store's mutex. From geometry on, only the writer sets them.
	packets, bytes int64
	rule           rule
	geometry
	disk       int64 // the size of the regions' files
	position   int64 // the bytes ever appended
	indexBound bool  // the pool evicts for want of RAM, not disk

	// These are the writer's alone.
	id     uint32
	policy store.Policy
	log    []*region // oldest first
	head   head
	tail   tail
	// credit is the bytes that may be written beyond new packets.
	credit int64
}

// laps is how often the log has turned over since it was at a position.
func (p *pool) laps(position int64) float64 { return float64(p.position-position) / float64(p.lap()) }

// lap is the length of the log when it is full.
func (p *pool) lap() int64 {
	if p.indexBound {
		return max(min(p.disk, p.limit), 1)
	}
	return p.limit
}

// tally follows the index, which calls it under the mutex.
func (s *Store) tally(place index.Place, packets int) {
	r, n := s.regions[place.Region()], int64(packets)
	bytes := n * int64(place.Stride())
	r.packets, r.bytes = r.packets+n, r.bytes+bytes
	r.pool.packets, r.pool.bytes = r.pool.packets+n, r.pool.bytes+bytes
}

func (w *writer) newRegion(id format.Region) *region {
	return &region{File: format.File{Region: id, Name: id.FileName(), Seed: id.Seed(w.salt)}, owner: id.Pool}
}

// exists reports whether a region is still part of the store.
func (w *writer) exists(r *region) bool { return w.regions[r.number()] == r }

// resize notes a region's new size. The caller holds the mutex.
func (r *region) resize(size int) {
	r.pool.disk += int64(size - r.size)
	r.size = size
}

// arrange makes the pools what the configuration says, and deals the regions
// out to them, if it has changed.
func (w *writer) arrange() {
	var needed bool
	w.locked(func() { needed, w.reconfigured = w.reconfigured, false })
	if !needed {
		return
	}
	w.sealAll()
	byAge := slices.SortedFunc(maps.Values(w.regions), func(a, b *region) int { return cmp.Compare(a.Sequence, b.Sequence) })
	w.locked(func() {
		w.applied = w.config
		if w.applied.Layout != w.layout {
			w.layout, w.mixedBefore = w.applied.Layout, w.sequence+1
			w.clock.anchor = 0 // so that the header is saved
		}
		w.staging.configure(w.config, w.usable)
		w.deal(byAge)
	})
	if w.findOwners(byAge) {
		w.locked(func() { w.deal(byAge) })
	}
}

// findOwners gives each region of a pool that has gone to the pool of its first
// record, so that renaming a class moves no byte. It reports whether there were any.
func (w *writer) findOwners(regions []*region) (found bool) {
	for _, r := range regions {
		if w.pools[r.owner] != nil || len(w.pools) == 1 {
			continue
		}
		r.owner, found = cmp.Or(w.homeAt(r, 0), r.pool).id, true
	}
	return found
}

// deal makes the pools, and gives them their regions. The caller holds the mutex.
func (w *writer) deal(byAge []*region) {
	heir := w.makePools()
	for _, r := range byAge {
		r.pool = cmp.Or(w.pools[r.owner], heir)
		p := r.pool
		p.log = append(p.log, r)
		p.disk, p.packets, p.bytes = p.disk+int64(r.size), p.packets+r.packets, p.bytes+r.bytes
	}
	for _, p := range w.pools {
		position := p.position - p.disk
		for _, r := range p.log {
			r.position, position = position, position+int64(r.size)
		}
		if len(p.log) == 0 || p.tail.region != p.log[0] {
			p.tail = tail{}
		}
	}
}

// makePools replaces the pools with ones that have no regions yet, and returns the first.
func (w *writer) makePools() (first *pool) {
	old := w.pools
	w.pools = map[uint32]*pool{}
	for i, configured := range w.applied.Pools {
		if configured.Budget == 0 {
			continue
		}
		id := format.PoolID(configured.Name)
		p := old[id]
		if p == nil {
			p = &pool{id: id}
		}
		if wanted := w.applied.policyOf(i); p.policy != wanted {
			p.policy, p.rule = wanted, newRule(wanted)
		}
		p.geometry = geometryOf(w.share(configured))
		p.log, p.disk, p.packets, p.bytes, p.indexBound = nil, 0, 0, 0, false
		w.pools[id], first = p, cmp.Or(first, p)
	}
	return first
}
