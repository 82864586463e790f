package face

import (
	"context"
	"errors"
	"sync"
	"time"
)

const (
	// A face that a datagram made ends when it has been silent for idleTimeout
	// or, while its listener is turning new sources away, for crowdedTimeout.
	idleTimeout    = 600 * time.Second
	crowdedTimeout = 10 * time.Second
	sweepInterval  = 5 * time.Second
)

var (
	errIdle    = errors.New("idle for too long")
	errDialled = errors.New("an outgoing face has taken its place")
)

// onDemand is the faces that a UDP or Ethernet listener has made, one for each
// source. Its methods need the mutex.
type onDemand[Source comparable] struct {
	set     *Set
	mu      sync.Mutex
	faces   map[Source]*Face
	crowded bool
}

// admit makes a face with the link that linkFor returns, or is nil if there is
// no room. The caller tells the handler, once it has released the mutex.
func (d *onDemand[Source]) admit(from Source, remote URI, options *Options, linkFor func() *link) *Face {
	if 2*len(d.faces) >= d.set.limits.Faces {
		d.crowded = true
		d.set.drop(DropFaceLimit)
		return nil
	}
	f, err := d.set.add(remote, options, accepted)
	if err != nil {
		return nil
	}
	if d.faces == nil {
		d.faces = map[Source]*Face{}
	}
	d.faces[from] = f
	f.link.Store(linkFor())
	d.set.running.Add(1)
	context.AfterFunc(f.ctx, func() {
		defer d.set.running.Done()
		d.mu.Lock()
		delete(d.faces, from)
		d.mu.Unlock()
		d.set.remove(f, nil)
	})
	return f
}

// giveWay closes a source's face, if it has one, for one that was dialled.
func (d *onDemand[Source]) giveWay(from Source) {
	if f := d.faces[from]; f != nil {
		f.cancel(errDialled)
	}
}

func (d *onDemand[Source]) closeIdle(now time.Time) {
	timeout := idleTimeout
	if d.crowded {
		timeout, d.crowded = crowdedTimeout, false
	}
	for _, f := range d.faces {
		if now.Sub(f.LastHeard()) > timeout && !f.tuning.Load().Kept {
			f.cancel(errIdle)
		}
	}
}

// sweepUntilClosed calls sweep now and then, for as long as the set lasts.
func (s *Set) sweepUntilClosed(sweep func(now time.Time)) {
	tick := time.NewTicker(sweepInterval)
	defer tick.Stop()
	for {
		select {
		case now := <-tick.C:
			sweep(now)
		case <-s.ctx.Done():
			return
		}
	}
}
