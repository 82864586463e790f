package face

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/chestore/chestore/ndn/face/internal/transport"
)

const (
	// A UDP face ends when it has been silent for idleTimeout or, while the
	// listener is turning new sources away, for crowdedTimeout.
	idleTimeout    = 600 * time.Second
	crowdedTimeout = 10 * time.Second
	sweepInterval  = 5 * time.Second
)

var (
	errIdle    = errors.New("idle for too long")
	errDialled = errors.New("an outgoing face has taken its place")
)

// udpListener makes a face for each source that sends to its socket.
type udpListener struct {
	set          *Set
	options      *Options
	address      netip.AddrPort
	bothFamilies bool
	outbox       *outbox
	// turn keeps a face's packets from reaching the handler by two sockets at once.
	turn sync.Mutex

	mu sync.Mutex
	// faces has the accepted ones, and dialled those that send from this port.
	faces, dialled map[netip.AddrPort]*Face
	// apart has the means to close each accepted face's own socket.
	apart   map[*Face]context.CancelCauseFunc
	buckets map[netip.Addr]*bucket
	crowded bool
}

func (s *Set) listenUDP(at URI, options *Options) (URI, error) {
	conn, err := net.ListenPacket(at.Scheme, at.Address)
	if err != nil {
		return URI{}, err
	}
	socket, err := transport.NewUDP(conn.(*net.UDPConn))
	if err != nil {
		return URI{}, errors.Join(err, conn.Close())
	}
	// Only now, so that a port which another forwarder has is still an error.
	// Where it fails, dialled faces get other ports and accepted ones all share.
	_ = transport.SharePort(conn.(*net.UDPConn))
	l := &udpListener{
		set: s, options: options, address: addressOfUDP(conn.LocalAddr()),
		// Only closing fails a write here: other errors concern one destination.
		outbox: &outbox{set: s, writer: socket, fail: func(error) {}},
		faces:  map[netip.AddrPort]*Face{}, dialled: map[netip.AddrPort]*Face{},
		apart: map[*Face]context.CancelCauseFunc{}, buckets: map[netip.Addr]*bucket{},
	}
	l.bothFamilies = at.Scheme == "udp" && l.address.Addr() == netip.IPv6Unspecified()
	s.mu.Lock()
	s.udpListeners = append(s.udpListeners, l)
	s.mu.Unlock()
	s.closeWithSet(conn.Close)
	s.running.Go(l.sweepUntilClosed)
	s.running.Go(func() {
		for s.ctx.Err() == nil {
			_ = s.deliverDatagrams(socket, &l.turn, l.faceFor) // no sender's fault may end the listener
		}
		l.outbox.close()
	})
	return ipURI("udp", l.address), nil
}

func (l *udpListener) faceFor(now time.Time, d *transport.Datagram) *Face {
	from := unmapped(d.From)
	l.mu.Lock()
	f, raised := l.lookUp(from, d)
	if bucket := l.buckets[from.Addr()]; bucket != nil {
		bucket.refill(now)
	}
	l.mu.Unlock()
	if raised {
		l.set.handler.Changed(f, nil)
	}
	return f
}

// lookUp finds or makes a source's face, and reports whether that has just come up.
func (l *udpListener) lookUp(from netip.AddrPort, d *transport.Datagram) (f *Face, raised bool) {
	f = l.dialled[from]
	if f != nil {
		// Its far end is back. It answers from here until it has its socket again.
		raised = !f.Up() && f.link.CompareAndSwap(nil, l.sharedLink(d, f.options.over(l.options)))
		if raised {
			f.Retry()
		}
		return f, raised
	}
	f = l.faces[from]
	if f != nil {
		return f, false
	}
	f = l.admit(from)
	if f == nil {
		return nil, false
	}
	link := l.sharedLink(d, l.options)
	link.bucket = l.buckets[from.Addr()]
	link.guest = &udpGuest{listener: l, local: l.address, remote: from}
	if l.address.Addr().IsUnspecified() {
		link.guest.local = netip.AddrPortFrom(d.To.Unmap(), l.address.Port())
	}
	f.link.Store(link)
	context.AfterFunc(f.ctx, func() {
		defer l.set.running.Done()
		l.mu.Lock()
		delete(l.faces, from)
		l.mu.Unlock()
		l.set.remove(f, nil)
	})
	return f, true
}

func (l *udpListener) sharedLink(d *transport.Datagram, options *Options) *link {
	from := d.From
	if l.address.Addr().Is6() { // it may have come by an IPv4 socket of the same port
		from = netip.AddrPortFrom(netip.AddrFrom16(from.Addr().As16()).WithZone(from.Addr().Zone()), from.Port())
	}
	return &link{
		outbox: l.outbox, near: ipURI("udp", l.address), options: options,
		mtu: options.mtuTo(unmapped(from)), to: transport.NewEndpoint(from, d.To),
	}
}

// admit returns nil if a source is not allowed, or there is no room. All the
// ports of one address share a bucket.
func (l *udpListener) admit(from netip.AddrPort) *Face {
	if !l.options.allows(from.Addr()) {
		l.set.refuse(l.options, from, notAllowed)
		return nil
	}
	if 2*len(l.faces) >= l.set.limits.Faces {
		l.crowded = true
		l.set.drop(DropFaceLimit)
		return nil
	}
	f, err := l.set.add(ipURI("udp", from), l.options, accepted)
	if err != nil {
		return nil
	}
	l.set.running.Add(1) // until it has been removed
	l.faces[from] = f
	if l.options.ReplyRate > 0 && l.buckets[from.Addr()] == nil {
		l.buckets[from.Addr()] = &bucket{rate: l.options.ReplyRate}
	}
	return f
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

// sweep closes idle faces and sockets, and forgets the buckets that no face uses.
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
	for f, end := range l.apart {
		if now.Sub(f.LastHeard()) > sweepInterval {
			end(errIdle)
		}
	}
}
