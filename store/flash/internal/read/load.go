package read

import (
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/index"
)

const (
	maxLoads = 2048

	maxWindow = format.Span*format.MaxRecord + 2*format.Block
)

// Load is chunks being read from the device, and the requests that wait for them.
// A load of several chunks is a window, which stays until all have been asked for.
type Load struct {
	File  *format.File
	place index.Place
	// start and size are the blocks to read, which hold the chunks in mask.
	start, size int
	mask        index.Mask
	transfer    *transfer     // nil until the next Flush
	started     time.Duration // in watched time
	// A window was read for this run, and lies in this span of its object.
	run  *run
	span uint32
	// RunBytes is how much that run had read by then.
	RunBytes int64

	// These belong to a reader until loaded is set, and then do not change.
	records [format.Span]format.Record // with no Wire if damaged
	failed  bool

	// The rest is guarded by the queue's mutex.
	loaded  bool
	waiting []Request // for that; its reader then takes them
	unasked index.Mask
	users   int // goroutines that need the buffer
}

// Record returns a chunk of a load that has been read, and where it lies. The record has no Wire
// if it is damaged, and none is returned if the read failed.
func (l *Load) Record(id chunking.ID) (_ format.Record, _ format.Extent, ok bool) {
	at := format.Extent{Object: id.Object, First: id.Segment, Count: 1, Offset: l.place.Offset(id.Segment), Stride: l.place.Stride()}
	return l.records[id.Segment%format.Span], at, !l.failed
}

// loadFor returns the load that has a chunk or will bring it, which the caller must leave.
func (q *Queue) loadFor(id chunking.ID, at Location, now time.Duration) *Load {
	only, span, l := index.MaskOf(id.Segment, 1), id.Segment/format.Span, q.windows[at.Place]
	n := q.visits.follow(id, l, now)
	entered := n != nil && n.advance(span, at.Place.Stride(), now)
	if rest := at.Mask() &^ (only - 1); l == nil && n != nil && rest != only {
		q.makeRoom(now)
		l = q.startWindow(n, span, at, rest)
	}
	if l == nil || l.mask&only == 0 {
		l = q.startLoad(at, only)
	}
	l.unasked &^= only
	l.users++
	if entered {
		q.makeRoom(now)
		q.readAhead(n, id.Object)
	}
	return l
}

func (q *Queue) startLoad(at Location, mask index.Mask) *Load {
	place := at.Place
	start := place.Offset(mask.First()) &^ (format.Block - 1)
	end := format.Align(place.Offset(mask.Last()) + place.Stride())
	l := &Load{
		File: at.File, place: place, start: start, size: end - start, mask: mask,
		unasked: mask, users: 1, started: q.watched,
	}
	q.loads[l] = struct{}{}
	q.gathered = append(q.gathered, l)
	return l
}

// leave ends one use of a load.
func (q *Queue) leave(l *Load) {
	l.users--
	if l.users == 0 && (l.unasked == 0 || l.failed) {
		q.release(l)
	}
}

// release ends a load that nobody uses.
func (q *Queue) release(l *Load) {
	delete(q.loads, l)
	if q.windows[l.place] == l {
		delete(q.windows, l.place)
		l.transfer.windowBytes += l.size + device.ArenaUnit
	}
	q.releaseTransfer(l.transfer)
}
