package read

import (
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/store/flash/internal/format"
)

const (
	// SequentialGap is the longest pause of a reader that counts as sequential. Reading
	// ahead for slower ones would tie up a buffer for long to save a few small reads.
	SequentialGap = 20 * time.Millisecond
	// disorder is how many spans late a run's request may come. One reader's
	// Interests overtake each other when they travel through several peers.
	disorder = 16
)

// run is a reader that goes through an object roughly in order.
type run struct {
	at       time.Duration // of its latest request
	span     uint32        // the furthest that it has asked in
	streak   uint32        // the spans that it has entered since its last pause
	bytes    int64         // that it has asked for
	frontier uint32        // the chunks before this need no reading ahead
}

// reach is how many chunks to read ahead. It grows with the streak, so a reader
// that stops wastes at most four times what it has read.
func (n *run) reach() uint32 { return min(4*n.streak*format.Span, farAhead) }

func (n *run) hasLeft(span uint32) bool { return span+disorder < n.span }

// advance notes a request, and reports whether it has taken the run further.
func (n *run) advance(span uint32, size int, now time.Duration) (entered bool) {
	n.bytes += int64(size)
	entered = span > n.span
	if entered {
		n.span, n.streak = span, min(n.streak+1, farAhead)
	}
	if now-n.at >= SequentialGap {
		n.streak = 0
	}
	n.at = now
	return entered
}

// visit is the latest request for a span.
type visit struct {
	key uint64
	at  time.Duration
	run *run // nil if the request stood alone
}

// visits tells runs from scattered requests. A span's place is by its hash.
type visits [1024]visit

func (v *visits) of(object uint64, span uint32) (_ *visit, key uint64) {
	key = chunking.Chunk(object, span).Key
	return &v[key%uint64(len(v))], key
}

// follow returns the run that a request belongs to, or nil. window is the one
// that has the request's chunk, if any has.
func (v *visits) follow(id chunking.ID, window *Load, now time.Duration) (n *run) {
	span := id.Segment / format.Span
	if window != nil {
		n = window.run
	} else {
		n = v.runAt(id.Object, span, now)
	}
	if n == nil {
		n = v.runAt(id.Object, span-1, now)
	}
	here, key := v.of(id.Object, span)
	*here = visit{key, now, n}
	return n
}

// runAt returns the run of a recent visit to a span, which may start with this call.
func (v *visits) runAt(object uint64, span uint32, now time.Duration) *run {
	seen, key := v.of(object, span)
	switch {
	case seen.key != key || now-seen.at >= SequentialGap:
		return nil
	case seen.run == nil || seen.run.hasLeft(span):
		return &run{at: seen.at, span: span}
	}
	seen.run.frontier = 0 // it has come to a chunk that was not read ahead
	return seen.run
}
