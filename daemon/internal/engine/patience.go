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
		return strategy.Overdue, out.Sent
	default:
		return strategy.Pending, out.Sent
	}
}

func (b *batch) looksLost(e *pit.Entry, out *pit.Out) bool {
	asker := e.InFrom(out.Asker)
	return asker == nil || !asker.Face.Up() || !b.dueBy(e, out).After(b.now)
}

// dueBy is when a next hop should have answered.
func (b *batch) dueBy(e *pit.Entry, out *pit.Out) time.Time {
	patience := firstPatience
	if h := b.hops[out.Face]; h != nil && h.roundTrip.Known() {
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
	e.Retry = time.Time{}
	if e.State == pit.AskedOwner {
		e.Retry = e.OwnerDeadline
	}
	for i := range e.In {
		if in := &e.In[i]; isForPeer(in) && !in.Reassured {
			e.Retry = earlier(e.Retry, reassureAt(in))
		}
	}
	joined := anyAsker(e, func(in *pit.In) bool { return !in.Passed })
	for i := range e.Out {
		out := &e.Out[i]
		if out.Ended {
			continue
		}
		e.Retry = earlier(e.Retry, out.Expiry)
		if joined {
			if due := b.dueBy(e, out); due.After(b.now) {
				e.Retry = earlier(e.Retry, due)
			}
		}
	}
	b.pit.Schedule(e)
}

// earlier takes the zero time for never.
func earlier(a, b time.Time) time.Time {
	if a.IsZero() || b.Before(a) {
		return b
	}
	return a
}

func anyAsker(e *pit.Entry, is func(*pit.In) bool) bool {
	for i := range e.In {
		if is(&e.In[i]) {
			return true
		}
	}
	return false
}
