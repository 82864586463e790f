package engine

import (
	"context"
	"time"

	"github.com/chestore/chestore/daemon/internal/pit"
)

// tick is how late a timeout may be noticed when no packet comes.
const tick = 10 * time.Millisecond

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
			b := f.begin(time.Now())
			b.lock() // which expires what is due
			f.ticking = false
			b.unlock()
			b.end()
		}
	}
}

func (b *batch) expire() {
	b.checkSilence()
	for e := b.pit.Due(b.now); e != nil; e = b.pit.Due(b.now) {
		b.expireWaiters(e)
		b.reassurePeers(e)
		if len(e.In) == 0 || e.State == pit.AskedFlash {
			b.settle(e)
			continue
		}
		why := onTimer
		if e.State == pit.AskedOwner && e.OwnerDeadline <= b.now {
			b.abandonOwner(e)
			why = onChange
		}
		for i := range e.Out {
			if out := &e.Out[i]; !out.Ended && out.Expiry <= b.now {
				giveUp(e, out)
			}
		}
		b.fetch(e, why)
	}
}

func (b *batch) expireWaiters(e *pit.Entry) {
	for i := len(e.In) - 1; i >= 0; i-- {
		in := &e.In[i]
		if in.Expiry > b.now {
			continue
		}
		if in.Cut {
			b.drop(DropLifetime)
		}
		b.Counters.Expired.Add(1)
		b.dismiss(e, in)
	}
}
