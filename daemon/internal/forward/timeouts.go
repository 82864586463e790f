package forward

import (
	"context"
	"time"

	"github.com/chestore/chestore/daemon/internal/pit"
)

// tick is how late a timeout may be noticed when no packet comes.
const tick = 10 * time.Millisecond

// never is the Retry of an entry that only waits.
var never time.Time

// Run acts on timeouts until ctx ends. It sleeps while the PIT is empty.
func (f *Forwarder) Run(ctx context.Context) {
	timer := time.NewTimer(tick)
	timer.Stop()
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-f.wake:
			timer.Reset(tick)
		case <-timer.C:
			f.Update(func(*Tables) {
				// Entering has expired what was due. Leaving wakes this loop
				// again if anything is still pending.
				f.ticking = false
			})
		}
	}
}

func (b *batch) expire() {
	for e := b.pit.Due(b.now); e != nil; e = b.pit.Due(b.now) {
		b.expireWaiters(e)
		switch {
		case len(e.In) == 0:
			b.finish(e)
		case e.Retry.IsZero() || e.Retry.After(b.now):
			b.pit.Schedule(e)
		default:
			b.retry(e)
		}
	}
}

func (b *batch) expireWaiters(e *pit.Entry) {
	for i := len(e.In) - 1; i >= 0; i-- {
		in := &e.In[i]
		if in.Expiry.After(b.now) {
			continue
		}
		if in.Cut {
			b.drop(DropLifetime)
		}
		b.Counters.Expired.Add(1)
		b.unanswered(e.Interest.Name, in)
		b.pit.Leave(e, i)
	}
}

// retry acts when whoever was asked has had its time. Upstream the Interest
// has expired by now, so a face that joined later would wait for nothing.
func (b *batch) retry(e *pit.Entry) {
	switch {
	case e.State == pit.AskedPeer:
		b.abandonPeer(e)
	case e.Expiry().Sub(b.now) > e.Interest.Lifetime/4 && e.Interest.Lifetime > 0:
		b.fetch(e, freshAttempt())
	default:
		e.Retry = never
		b.pit.Schedule(e)
	}
}
