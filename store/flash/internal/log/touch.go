package log

import (
	"sync/atomic"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/store/flash/internal/index"
)

// touches passes hits in RAM to the writer with no lock. A chunk has one slot,
// so a hot one costs two loads until the writer has emptied it. Chunks that
// share a slot may lose a hit or garble it, which only blurs the eviction order.
type touches struct {
	slots [1 << 13]struct {
		object atomic.Uint64
		// rest is the pool's position plus 1, above the segment. It is 0 in an empty slot.
		rest atomic.Uint64
	}
	waiting atomic.Bool // some slot may be in use
}

// Touch notes a hit in RAM, for the writer to count.
func (s *Store) Touch(pool int, id chunking.ID) {
	slot, rest := &s.touches.slots[id.Key%uint64(len(s.touches.slots))], uint64(pool+1)<<32|uint64(id.Segment)
	if slot.object.Load() != id.Object {
		slot.object.Store(id.Object)
	}
	if slot.rest.Load() != rest {
		slot.rest.Store(rest)
		if !s.touches.waiting.Load() {
			s.touches.waiting.Store(true)
		}
	}
}

func (w *writer) applyTouches() {
	if !w.touches.waiting.Swap(false) {
		return
	}
	const atOnce = 256 // slots for each hold of the mutex
	for start := 0; start < len(w.touches.slots); start += atOnce {
		w.mu.Lock()
		for i := start; i < start+atOnce; i++ {
			slot := &w.touches.slots[i]
			if slot.rest.Load() == 0 {
				continue
			}
			rest := slot.rest.Swap(0)
			if pool := rest>>32 - 1; pool < uint64(len(w.staging.pools)) {
				w.hit(w.pools[w.staging.pools[pool]], chunk{slot.object.Load(), uint32(rest)})
			}
		}
		w.mu.Unlock()
	}
}

// hit records a request that a pool, which may be nil, or its RAM has served.
func (s *Store) hit(p *pool, c chunk) {
	if p != nil {
		p.rule.hit(p, c)
	}
	if e, ok := s.index.Find(c.object, c.segment); ok {
		s.credit(s.regions[e.Place.Region()], e, c)
	}
}

// credit counts a hit towards keeping a chunk. That buys a whole lap of the log,
// where LRU would add only the part of a lap that has passed. Ignoring the
// earliest hits evens that out, and saves writes.
func (s *Store) credit(r *region, e index.Entry, c chunk) {
	if e.Counts(c.segment) && r.pool.laps(r.position+int64(e.Place.Offset(c.segment))) >= young {
		s.index.Hit(c.object, c.segment)
	}
}
