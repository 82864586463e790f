package log

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/flash/internal/format"
)

const (
	batchBytes, batchItems = 4 << 20, 8192
	// BatchAge is how long an offer waits for company before it is written.
	BatchAge = 2 * time.Second
)

// chunk is a chunking.ID without its key, which the other two determine.
type chunk struct {
	object  uint64
	segment uint32
}

func chunkOf(id chunking.ID) chunk { return chunk{id.Object, id.Segment} }

// extent is the chunk's record at an offset.
func (c chunk) extent(offset, stride int) format.Extent {
	return format.Extent{Object: c.object, First: c.segment, Count: 1, Offset: offset, Stride: stride}
}

// item is an offered packet.
type item struct {
	chunk
	pool     uint32
	at, size int // in the batch's bytes
	arrival  time.Duration
}

// batch is offers that are written together. Once the writer has taken it,
// nobody changes it until it is reset.
type batch struct {
	bytes  []byte
	items  []item
	latest map[chunk]int32
	since  time.Time
	layout uint64 // at its first offer
}

func (b *batch) record(it item) format.Record {
	return format.Record{Arrival: it.arrival, Wire: b.bytes[it.at : it.at+it.size]}
}

func (b *batch) reset() {
	b.bytes, b.items = b.bytes[:0], b.items[:0]
	clear(b.latest)
}

// sorted returns the latest offer of each chunk, with each object's chunks
// together and in order. Objects are shuffled, so none is always last in line.
// Each goes to the pool that poolOf says.
func (b *batch) sorted(dst []item, poolOf func(item) uint32) []item {
	for _, i := range b.latest {
		it := b.items[i]
		it.pool = poolOf(it)
		dst = append(dst, it)
	}
	shuffle := rand.Uint64()
	slices.SortFunc(dst, func(x, y item) int {
		return cmp.Or(cmp.Compare(x.pool, y.pool), cmp.Compare(x.object^shuffle, y.object^shuffle), cmp.Compare(x.segment, y.segment))
	})
	return dst
}

// staging holds offers until they are on disk, and answers for them meanwhile.
type staging struct {
	filling, writing *batch
	// withdrawn has the chunks of writing that have been outdated since it was taken.
	withdrawn map[chunk]bool
	pools     []uint32 // the ID at each position of the configuration
	// enough is the size at which a batch is written. For a small store it is
	// small, or the batch would be a cache of its own that the model lacks.
	enough int
}

func (g *staging) configure(config Config, usable int64) {
	g.pools = g.pools[:0]
	for _, p := range config.Pools {
		g.pools = append(g.pools, format.PoolID(p.Name))
	}
	g.enough = int(min(usable/32, batchBytes*3/4))
}

func (g *staging) full() bool {
	return len(g.filling.bytes) >= g.enough || len(g.filling.items) >= batchItems/2
}

func (g *staging) due() bool {
	return g.full() || len(g.filling.items) > 0 && time.Since(g.filling.since) >= BatchAge
}

func (g *staging) find(c chunk) (format.Record, uint32, bool) {
	for _, b := range [...]*batch{g.filling, g.writing} {
		if i, ok := b.latest[c]; ok && (b == g.filling || !g.withdrawn[c]) {
			return b.record(b.items[i]), b.items[i].pool, true
		}
	}
	return format.Record{}, 0, false
}

// withdraw keeps the offers of a chunk so far from answering, and from being stored.
func (g *staging) withdraw(c chunk) {
	delete(g.filling.latest, c)
	if _, ok := g.writing.latest[c]; ok {
		g.withdrawn[c] = true
	}
}

// Offer stages a copy of a packet for the writer, or counts why not. Either way it outdates what the store had.
func (s *Store) Offer(pool int, id chunking.ID, wire []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return
	}
	g, c, now := &s.staging, chunkOf(id), s.clock.tick()
	b := g.filling
	s.retired.offered = true
	switch {
	case pool < 0 || pool >= len(s.config.Pools) || s.config.Pools[pool].Budget == 0 || len(wire) > ndn.MaxPacketSize:
	case s.health.resting():
		s.counts.SkippedFailing++
	case len(b.bytes)+len(wire) > batchBytes || len(b.items) == batchItems:
		s.counts.SkippedBusy++
	case !s.allowance.allows(len(g.writing.bytes)+len(b.bytes)+len(wire), now):
		s.counts.SkippedBudget++
	default:
		if len(b.items) == 0 {
			b.layout = s.config.Layout
		}
		b.add(item{chunk: c, pool: g.pools[pool], at: len(b.bytes), size: len(wire), arrival: now}, wire)
		if c.segment == 0 {
			s.list(c, wire, now)
		}
		if g.full() {
			s.nudge()
		}
		return
	}
	s.retire(c)
}

func (b *batch) add(it item, wire []byte) {
	if b.latest == nil {
		b.bytes, b.latest = make([]byte, 0, batchBytes), map[chunk]int32{}
	}
	if len(b.items) == 0 {
		b.since = time.Now()
	}
	b.latest[it.chunk] = int32(len(b.items))
	b.items, b.bytes = append(b.items, it), append(b.bytes, wire...)
}
