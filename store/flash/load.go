package flash

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/index"
)

const (
	maxLoads, maxWaiting = 2048, 8192

	maxWindow = format.Span*format.MaxRecord + 2*format.Block
)

// load is chunks being read from the device, and the requests that wait for them.
// A load of several chunks is a window, which stays until all have been asked for.
type load struct {
	region *region
	place  index.Place
	// start and size are the blocks to read, which hold the chunks in mask.
	start, size int
	mask        index.Mask
	transfer    *transfer     // nil until the next Flush
	started     time.Duration // in watched time
	// A window was read for this run, and lies in this span of its object.
	run  *run
	span uint32

	// These belong to a reader until loaded is set, and then do not change.
	records [format.Span]format.Record // with no Wire if damaged
	failed  bool

	// The rest is guarded by the store's mutex.
	loaded  bool
	waiting []request // for that; its reader then takes them
	unasked index.Mask
	users   int // goroutines that need the buffer
}

// reads is the state of the fetches in progress.
type reads struct {
	loads       map[*load]struct{}
	windows     map[index.Place]*load
	windowBytes int
	transfers   int // that hold a buffer, or are about to
	waiting     int
	hung        bool // no reader has come back from the device
	// watched is the time that the watchdog has seen pass. It stands still while
	// the process is starved or stopped, which is not the device's fault.
	watched   time.Duration
	reclaimed time.Duration // when windows were last looked through
	visits    visits
	gathered  []*load      // not yet in a transfer
	unstarted atomic.Int32 // transfers that no reader has taken up
	buffers   device.Arena
}

// loadFor returns the load that has a chunk or will bring it, which the caller
// must leave, and counts a hit. It returns nil if the chunk is not held or the
// device is behind.
func (s *Store) loadFor(c chunk, now time.Duration) *load {
	r := &s.reads
	e, held := s.index.Find(c.object, c.segment)
	if !held || s.closed {
		return nil
	}
	if r.hung || r.waiting >= maxWaiting || len(r.loads) >= maxLoads {
		s.counts.SkippedReads++
		return nil
	}
	only, span, l := index.MaskOf(c.segment, 1), c.segment/format.Span, r.windows[e.Place]
	n := r.visits.follow(c, l, now)
	entered := n != nil && n.advance(span, now)
	if rest := e.Mask() &^ (only - 1); l == nil && n != nil && rest != only {
		r.makeRoom(now)
		l = s.startWindow(n, span, e.Place, rest)
	}
	if l == nil || l.mask&only == 0 {
		l = s.startLoad(e.Place, only)
	}
	l.unasked &^= only
	l.users++
	if entered {
		r.makeRoom(now)
		s.readAhead(n, c.object)
	}
	l.region.pool.rule.hit(l.region.pool, c)
	s.credit(l.region, e, c)
	return l
}

func (s *Store) startLoad(place index.Place, mask index.Mask) *load {
	start := place.Offset(mask.First()) &^ (format.Block - 1)
	end := format.Align(place.Offset(mask.Last()) + place.Stride())
	l := &load{
		region: s.regions[place.Region()], place: place, start: start, size: end - start, mask: mask,
		unasked: mask, users: 1, started: s.reads.watched,
	}
	s.reads.loads[l] = struct{}{}
	s.reads.gathered = append(s.reads.gathered, l)
	return l
}

// enqueue makes a request wait for a load that has not been read yet.
func (s *Store) enqueue(l *load, r request) {
	r.name, r.since = slices.Clone(r.name), s.reads.watched
	l.waiting = append(l.waiting, r)
	s.reads.waiting++
}

// leave ends one use of a load.
func (r *reads) leave(l *load) {
	if l.users--; l.users == 0 && (l.unasked == 0 || l.failed) {
		r.release(l)
	}
}

// release ends a load that nobody uses.
func (r *reads) release(l *load) {
	delete(r.loads, l)
	if r.windows[l.place] == l {
		delete(r.windows, l.place)
		l.transfer.windowBytes += l.size + device.ArenaUnit
	}
	r.releaseTransfer(l.transfer)
}
