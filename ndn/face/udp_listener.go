package face

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"sync"
	"time"
)

const (
	// A UDP face ends when it has been silent for idleTimeout or, while the
	// listener is turning new sources away, for crowdedTimeout.
	idleTimeout    = 600 * time.Second
	crowdedTimeout = 10 * time.Second
	sweepInterval  = 5 * time.Second
)

var errIdle = errors.New("idle for too long")

// udpListener makes a face for each source that sends to its socket.
type udpListener struct {
	set     *Set
	options *Options
	bound   URI
	outbox  *outbox

	mu      sync.Mutex
	faces   map[netip.AddrPort]*Face
	buckets map[netip.Addr]*bucket
	crowded bool
}

func (s *Set) listenUDP(at URI, options *Options) (URI, error) {
	conn, err := net.ListenPacket(at.Scheme, at.Address)
	if err != nil {
		return URI{}, err
	}
	socket, err := newDatagramSocket(s, conn.(*net.UDPConn))
	if err != nil {
		return URI{}, errors.Join(err, conn.Close())
	}
	l := &udpListener{
		set: s, options: options, bound: socketURI("udp", conn.LocalAddr()),
		// Only closing fails a write here: other errors concern one destination.
		outbox: &outbox{set: s, writer: socket, fail: func(error) {}},
		faces:  map[netip.AddrPort]*Face{}, buckets: map[netip.Addr]*bucket{},
	}
	s.closeWithSet(conn.Close)
	s.running.Go(l.sweepUntilClosed)
	s.running.Go(func() {
		for s.ctx.Err() == nil {
			_ = s.deliverDatagrams(socket, l.faceFor) // no sender's fault may end the listener
		}
		l.outbox.close()
	})
	return l.bound, nil
}

func (l *udpListener) faceFor(in *inbox, d *datagram) *Face {
	l.mu.Lock()
	f := l.faces[d.from]
	l.mu.Unlock()
	if f == nil {
		if f = l.admit(d); f == nil {
			return nil
		}
	}
	if link := f.link.Load(); link != nil && link.bucket != nil {
		link.bucket.refill(in.now)
	}
	return f
}

func (l *udpListener) admit(d *datagram) *Face {
	if !l.options.allows(d.from.Addr()) {
		l.set.drop(DropNotAllowed)
		return nil
	}
	f, bucket := l.add(d.from)
	if f == nil {
		return nil
	}
	from := d.from
	l.set.raise(f, &link{outbox: l.outbox, near: l.bound, to: newEndpoint(from, d.to), bucket: bucket})
	l.set.running.Add(1)
	context.AfterFunc(f.ctx, func() {
		defer l.set.running.Done()
		l.mu.Lock()
		delete(l.faces, from)
		l.mu.Unlock()
		l.set.remove(f, nil)
	})
	return f
}

// add returns no face if there is no room, and no bucket if there is no rate
// limit. All the ports of one address share a bucket.
func (l *udpListener) add(from netip.AddrPort) (*Face, *bucket) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if 2*len(l.faces) >= l.set.limits.Faces {
		l.crowded = true
		l.set.drop(DropFaceLimit)
		return nil, nil
	}
	f, err := l.set.add(ipURI("udp", from), l.options, accepted)
	if err != nil {
		return nil, nil
	}
	l.faces[from] = f
	if l.options.ReplyRate > 0 && l.buckets[from.Addr()] == nil {
		l.buckets[from.Addr()] = &bucket{rate: l.options.ReplyRate}
	}
	return f, l.buckets[from.Addr()]
}

func (l *udpListener) sweepUntilClosed() {
	tick := time.NewTicker(sweepInterval)
	defer tick.Stop()
	for {
		select {
		case now := <-tick.C:
			l.sweep(now)
		case <-l.set.ctx.Done():
			return
		}
	}
}

// sweep closes idle faces, and forgets the buckets that no face uses.
func (l *udpListener) sweep(now time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	timeout := idleTimeout
	if l.crowded {
		timeout, l.crowded = crowdedTimeout, false
	}
	used := map[netip.Addr]*bucket{}
	for from, f := range l.faces {
		if now.Sub(f.LastHeard()) > timeout {
			f.cancel(errIdle)
		} else if b := l.buckets[from.Addr()]; b != nil {
			used[from.Addr()] = b
		}
	}
	l.buckets = used
}
