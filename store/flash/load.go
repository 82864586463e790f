package flash

import (
	"sync"
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/index"
)

const (
	maxLoads, maxWaiting = 2048, 8192
	// windowBytes bounds what has been read ahead.
	windowBytes = 4 << 20
	// stagedBytes is the room beyond that for copies of offers not yet on disk.
	stagedBytes = 2 << 20
	// spansAhead is how far ahead of a sequential reader the store reads.
	spansAhead = 3
	// A reader is sequential if it asked nearby within brisk. Reading ahead for
	// slower ones would tie up a buffer for long to save a few small reads.
	brisk = 50 * time.Millisecond

	bufferStep = 16 << 10
	maxBuffer  = format.Span*format.MaxRecord + 2*format.Block
)

// load is one read from the device, and the requests that wait for it. A load
// of several chunks is a window, which stays until all have been asked for.
type load struct {
	region *region // nil for an offer that is not on disk yet
	place  index.Place
	// start and size are the blocks to read, which hold the chunks in mask.
	start, size int
	mask        index.Mask
	staged      format.Record

	// buffer and read belong to the reader that has the load.
	buffer *[]byte
	read   []byte
	failed bool

	// The rest is guarded by the store's mutex.
	waiting []request
	unasked index.Mask
	window  bool
	queued  bool          // for a reader, or with one
	used    time.Duration // in watched time
}

// reads is the state of the fetches in progress.
type reads struct {
	loads       map[*load]struct{}
	windows     map[index.Place]*load
	windowBytes int
	waiting     int
	hung        bool // no reader has come back from the device
	// watched is the time that the watchdog has seen pass. It stands still while
	// the process is starved or stopped, which is not the device's fault.
	watched time.Duration
	// asked has, for a hash of each span, when it was last asked for.
	asked [1024]struct {
		key uint64
		at  time.Duration
	}
	buffers [maxBuffer/bufferStep + 1]sync.Pool // by size
}

func (r *reads) takeBuffer(size int) *[]byte {
	class := (size - 1) / bufferStep
	if b, ok := r.buffers[class].Get().(*[]byte); ok {
		return b
	}
	b := device.Buffer((class + 1) * bufferStep)
	return &b
}

// loadFor returns the load that will bring a chunk, and the chunk's pool. The
// load is nil if the chunk is not held or the device is behind.
func (s *Store) loadFor(c chunk) (l *load, p *pool, held bool) {
	r := &s.reads
	busy := r.hung || r.waiting >= maxWaiting || len(r.loads) >= maxLoads
	if record, pool, ok := s.staging.find(c); ok {
		if busy || r.windowBytes > windowBytes+stagedBytes {
			return nil, nil, true
		}
		record.Wire = append([]byte(nil), record.Wire...)
		r.windowBytes += len(record.Wire)
		return &load{staged: record}, s.pools[pool], true
	}
	e, held := s.index.Find(c.object, c.segment)
	if !held || busy {
		return nil, nil, held
	}
	only := index.MaskOf(c.segment, 1)
	l = r.windows[e.Place]
	sequential, entered := r.follow(c, s.clock.now())
	if l == nil || l.mask&only == 0 {
		l = s.newLoad(e.Place, only)
		if rest := e.Mask() &^ (only - 1); sequential && rest != only {
			if window := s.newWindow(e.Place, rest); window != nil {
				l = window
			}
		}
	}
	if sequential && entered {
		defer s.readAhead(c)
	}
	return l, l.region.pool, true
}

// follow notes a request. It reports whether it comes from a sequential
// reader, and whether that has just shown itself in this span.
func (r *reads) follow(c chunk, now time.Duration) (sequential, entered bool) {
	recent := func(span uint32) bool {
		key := chunking.Chunk(c.object, span).Key
		slot := r.asked[key%uint64(len(r.asked))]
		return slot.key == key && now-slot.at < brisk
	}
	span := c.segment / format.Span
	here := recent(span)
	sequential = here || recent(span-1)
	key := chunking.Chunk(c.object, span).Key
	slot := &r.asked[key%uint64(len(r.asked))]
	slot.key, slot.at = key, now
	return sequential, !here || c.segment == 1
}

func (s *Store) newLoad(place index.Place, mask index.Mask) *load {
	start := place.Offset(mask.First()) &^ (format.Block - 1)
	end := format.Align(place.Offset(mask.Last()) + place.Stride())
	return &load{region: s.regions[place.Region()], place: place, start: start, size: end - start, mask: mask}
}

// newWindow returns nil if the place has a window already, or there is no room for one.
func (s *Store) newWindow(place index.Place, mask index.Mask) *load {
	r := &s.reads
	if r.windows[place] != nil || r.windowBytes+maxBuffer > windowBytes || len(r.loads) >= maxLoads/2 {
		return nil
	}
	l := s.newLoad(place, mask)
	l.window, l.unasked, l.used = true, mask, r.watched
	r.windows[place] = l
	r.windowBytes += l.size + bufferStep
	return l
}

// readAhead starts loading the spans after a chunk's.
func (s *Store) readAhead(c chunk) {
	first := c.segment - c.segment%format.Span
	for ahead := uint32(format.Span); ahead <= spansAhead*format.Span; {
		e, ok := s.index.Find(c.object, first+ahead)
		if !ok {
			return
		}
		if l := s.newWindow(e.Place, e.Mask()); l != nil {
			s.schedule(l)
		}
		ahead += e.Mask().Last() + 1 - ahead%format.Span
	}
}

func (s *Store) enqueue(l *load, r request) {
	if l.waiting == nil {
		l.waiting = make([]request, 0, max(l.unasked.Len(), 1))
	}
	l.waiting, l.used = append(l.waiting, r), r.since
	l.unasked &^= index.MaskOf(r.segment, 1)
	s.reads.waiting++
	s.schedule(l)
}

// schedule never blocks, as the channel has room for every load.
func (s *Store) schedule(l *load) {
	if !l.queued {
		l.queued, s.reads.loads[l] = true, struct{}{}
		s.tasks <- l
	}
}

// release ends a load that no reader has.
func (r *reads) release(l *load) {
	delete(r.loads, l)
	r.windowBytes -= len(l.staged.Wire)
	if l.window {
		delete(r.windows, l.place)
		r.windowBytes -= l.size + bufferStep
	}
	if l.buffer != nil {
		r.buffers[len(*l.buffer)/bufferStep-1].Put(l.buffer)
	}
}
