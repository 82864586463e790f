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
	windowBytes = 10 << 20
	// A reader is read ahead for by up to farAhead chunks, but beyond nearAhead
	// only out of its share of the room.
	nearAhead, farAhead = 3 * format.Span, 40 * format.Span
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
// grows with the streak, so one that pauses wastes at most four times what it has read.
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

// startWindow returns nil if there is no room.
func (s *Store) startWindow(place index.Place, mask index.Mask) *load {
	r := &s.reads
	if r.windowBytes+maxWindow > windowBytes || len(r.loads) >= maxLoads/2 {
		return nil
	}
	l := s.startLoad(place, mask)
	r.windows[place] = l
	r.windowBytes += l.size + device.ArenaUnit
	return l
}

// readAhead starts loading the spans after a chunk's, and keeps those that are loaded.
//
// A reader gets an equal share of the room at a time, but leaves half of what is
// free, and waits until that would double what lies ahead of it. So reads are as
// large as the number of readers allows.
func (s *Store) readAhead(c chunk, reach uint32) {
	r, first := &s.reads, c.segment-c.segment%format.Span
	share, started := min(windowBytes/(r.transfers+3), (windowBytes-r.windowBytes)/2), false
	for ahead := uint32(format.Span); ahead <= reach; {
		e, ok := s.index.Find(c.object, first+ahead)
		if !ok {
			return
		}
		if l := r.windows[e.Place]; l == nil {
			due := started || ahead <= reach/2 && int(ahead)*e.Place.Stride() <= share
			if ahead > nearAhead && (!due || share <= 0) {
				return
			}
			if l = s.startWindow(e.Place, e.Mask()); l == nil {
				return
			}
			share, started = share-l.size, true
		} else if l.loaded {
			l.used = r.watched
		}
		ahead += e.Mask().Last() + 1 - ahead%format.Span
	}
}
