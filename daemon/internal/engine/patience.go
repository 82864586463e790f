package engine

import (
	"time"

	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/daemon/internal/strategy"
	"github.com/chestore/chestore/ndn/face"
)

// An Interest that joins a fetch waits for it, until that looks lost.
const (
	// firstPatience is the time given to a next hop that has not answered yet.
	firstPatience = 250 * time.Millisecond
	// leastMargin, beyond a next hop's usual time, allows for a busy machine.
	leastMargin = 50 * time.Millisecond
	// maxRepeats is how often patience doubles while a fetch stays unanswered.
	maxRepeats = 3
)

// standing is what an asker can expect of what a face has been asked, and when that was.
func (b *batch) standing(e *pit.Entry, in *pit.In, to *face.Face, why occasion) (strategy.Standing, time.Time) {
	switch out := e.OutTo(to); {
	case out == nil || out.Nack != 0:
		return strategy.Unasked, time.Time{}
	case out.Ended || why == onRetransmission || !in.Passed && b.looksLost(e, out):
		return strategy.Overdue, out.Sent.Time()
	default:
		return strategy.Pending, out.Sent.Time()
	}
}

func (b *batch) looksLost(e *pit.Entry, out *pit.Out) bool {
	asker := e.InFrom(out.Asker)
	return asker == nil || !asker.Face.Up() || b.dueBy(e, out) <= b.now
}

// dueBy is when a next hop should have answered.
func (b *batch) dueBy(e *pit.Entry, out *pit.Out) pit.Instant {
	patience := firstPatience
	if h := b.hops.of(out.Face); h != nil && h.roundTrip.Known() {
		patience = h.roundTrip.Limit(max(h.roundTrip.Mean()/2, leastMargin))
	} else if out.ToOwner || anyForPeer(e) {
		// A group is there to fetch once. A guess would undo that for a slow origin.
		return out.Expiry
	}
	return out.Sent.Add(patience << e.Repeats)
}

// settle ends an entry for which nobody waits, or sets when to look at it again.
func (b *batch) settle(e *pit.Entry) {
	if len(e.In) == 0 {
		b.finish(e)
		return
	}
	retry := pit.Never
	if e.State == pit.AskedOwner {
		retry = e.OwnerDeadline
	}
	for i := range e.In {
		if in := &e.In[i]; isForPeer(in) && !in.Reassured {
			retry = min(retry, reassureAt(in))
		}
	}
	joined := anyAsker(e, func(in *pit.In) bool { return !in.Passed })
	for i := range e.Out {
		out := &e.Out[i]
		if out.Ended {
			continue
		}
		retry = min(retry, out.Expiry)
		if joined {
			if due := b.dueBy(e, out); due > b.now {
				retry = min(retry, due)
			}
		}
	}
	b.pit.Schedule(e, retry)
}

func anyAsker(e *pit.Entry, is func(*pit.In) bool) bool {
	for i := range e.In {
		if is(&e.In[i]) {
			return true
		}
	}
	return false
}
