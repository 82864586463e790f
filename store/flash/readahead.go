package flash

import (
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/index"
)

const (
	// windowBytes bounds what has been read ahead.
	windowBytes = 14 << 20
	// A reader is read ahead for by up to farAhead chunks, but beyond nearAhead
	// only out of room that other readers do not need.
	nearAhead, farAhead = 3 * format.Span, 56 * format.Span
	// A reader is sequential if it asked nearby within brisk. Reading ahead for
	// slower ones would tie up a buffer for long to save a few small reads.
	brisk = 20 * time.Millisecond
	// windowLife is how long a window is kept unused: longer than a brisk reader takes for a span.
	windowLife = 2 * tick
)

// visit is the latest request for a span.
type visit struct {
	key uint64
	at  time.Duration
	// streak is how many spans before it were read without a pause.
	streak uint32
}

// follow notes a request, and reports whether it comes from a sequential
// reader. When that enters a span, reach is how many chunks to read ahead. It
// grows with the streak, so one that pauses wastes about as much as it has read.
func (r *reads) follow(c chunk, now time.Duration) (sequential bool, reach uint32) {
	visitOf := func(span uint32) (v *visit, key uint64, recent bool) {
		key = chunking.Chunk(c.object, span).Key
		v = &r.asked[key%uint64(len(r.asked))]
		return v, key, v.key == key && now-v.at < brisk
	}
	here, key, stays := visitOf(c.segment / format.Span)
	if stays {
		here.at = now
		return true, 0
	}
	next := visit{key: key, at: now}
	if before, _, enters := visitOf(c.segment/format.Span - 1); enters {
		next.streak = min(before.streak+1, farAhead)
	}
	*here = next
	return next.streak > 0, min(4*next.streak*format.Span, farAhead)
}

// startWindow returns nil if the windows might then take more than limit.
func (s *Store) startWindow(place index.Place, mask index.Mask, limit int) *load {
	r := &s.reads
	if r.windowBytes+maxWindow > limit || len(r.loads) >= maxLoads/2 {
		return nil
	}
	l := s.startLoad(place, mask)
	r.windows[place] = l
	r.windowBytes += l.size + device.ArenaUnit
	return l
}

// readAhead starts loading the spans after a chunk's, and keeps those that are loaded.
func (s *Store) readAhead(c chunk, reach uint32) {
	first, limit := c.segment-c.segment%format.Span, windowBytes
	for ahead := uint32(format.Span); ahead <= reach; {
		e, ok := s.index.Find(c.object, first+ahead)
		if !ok {
			return
		}
		if ahead > nearAhead {
			limit = windowBytes * 2 / 3
		}
		switch l := s.reads.windows[e.Place]; {
		// Far enough ahead, wait until there is a whole transfer's worth to read.
		case l == nil && ahead > nearAhead && s.reads.gathering == nil && ahead+(transferSpans-1)*format.Span > reach:
			return
		case l == nil && s.startWindow(e.Place, e.Mask(), limit) == nil:
			return
		case l != nil && l.loaded:
			l.used = s.reads.watched
		}
		ahead += e.Mask().Last() + 1 - ahead%format.Span
	}
}
