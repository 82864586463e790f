package read

import (
	"time"

	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/index"
)

const (
	// windowBytes bounds what has been read ahead.
	windowBytes = 10 << 20
	// A run is read ahead for by up to farAhead chunks, but beyond nearAhead
	// only out of its share of the room.
	nearAhead, farAhead = 3 * format.Span, 40 * format.Span
	// windowLife is how long the windows of a silent run stay while there is room.
	windowLife = 500 * time.Millisecond
	// reclaimEvery is how often windows are looked through while there is little.
	reclaimEvery = 2 * time.Millisecond
)

// startWindow returns nil if there is no room.
func (q *Queue) startWindow(n *run, span uint32, at Location, mask index.Mask) *Load {
	if q.windowBytes+maxWindow > windowBytes || len(q.loads) >= maxLoads/2 {
		return nil
	}
	l := q.startLoad(at, mask)
	l.run, l.span, l.RunBytes = n, span, n.bytes
	q.windows[at.Place] = l
	q.windowBytes += l.size + device.ArenaUnit
	return l
}

// readAhead starts loading the spans that a run through an object will come to.
//
// A run gets an equal share of the room at a time, but leaves half of what is
// free, and waits until that would double what lies ahead of it. So reads are as
// large as the number of readers allows.
func (q *Queue) readAhead(n *run, object uint64) {
	first, reach := n.span*format.Span, n.reach()
	share, started := min(windowBytes/(q.transfers+3), (windowBytes-q.windowBytes)/2), false
	for n.frontier = max(n.frontier, first+format.Span); n.frontier-first <= reach; {
		e, ok := q.host.Locate(object, n.frontier)
		if !ok {
			return
		}
		if ahead := n.frontier - first; q.windows[e.Place] == nil {
			due := started || ahead <= reach/2 && int(ahead)*e.Place.Stride() <= share
			if ahead > nearAhead && (!due || share <= 0) {
				return
			}
			l := q.startWindow(n, n.frontier/format.Span, e, e.Mask())
			if l == nil {
				return
			}
			share, started = share-l.size, true
		}
		n.frontier += e.Mask().Last() + 1 - n.frontier%format.Span
	}
}

// makeRoom gives up early on windows, if they take much of the room.
func (q *Queue) makeRoom(now time.Duration) {
	if q.windowBytes > windowBytes/2 && now-q.reclaimed >= reclaimEvery {
		q.reclaim(now, SequentialGap)
	}
}

// reclaim ends the windows whose run has left them behind or been silent for a
// while. A run skips what memory has answered, and may stop anywhere.
func (q *Queue) reclaim(now, silence time.Duration) {
	q.reclaimed = now
	for _, l := range q.windows {
		if l.users == 0 && (l.run.hasLeft(l.span) || now-l.run.at >= silence) {
			q.release(l)
		}
	}
}
