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

// udpListener makes a face for each source that sends to its socket.
type udpListener struct {
	options      *Options
	address      netip.AddrPort
	bothFamilies bool
	outbox       *outbox
	// turn keeps a face's packets from reaching the handler by two sockets at once.
	turn sync.Mutex

	// onDemand has the accepted faces, and its mutex guards the rest.
	onDemand[netip.AddrPort]
	// dialled has the faces that send from this port.
	dialled map[netip.AddrPort]*Face
	// apart has the means to close each accepted face's own socket.
	apart   map[*Face]context.CancelCauseFunc
	buckets map[netip.Addr]*bucket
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
		onDemand: onDemand[netip.AddrPort]{set: s}, options: options, address: addressOfUDP(conn.LocalAddr()),
		// Only closing fails a write here: other errors concern one destination.
		outbox:  &outbox{set: s, writer: socket, fail: func(error) {}},
		dialled: map[netip.AddrPort]*Face{},
		apart:   map[*Face]context.CancelCauseFunc{}, buckets: map[netip.Addr]*bucket{},
	}
	l.bothFamilies = at.Scheme == "udp" && l.address.Addr() == netip.IPv6Unspecified()
	s.mu.Lock()
	s.udpListeners = append(s.udpListeners, l)
	s.mu.Unlock()
	s.closeWithSet(conn.Close)
	s.running.Go(func() { s.sweepUntilClosed(l.sweep) })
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
	if !l.options.allows(from.Addr()) {
		l.set.refuse(l.options, from, notAllowed)
		return nil, false
	}
	f = l.admit(from, ipURI("udp", from), l.options, func() *link { return l.guestLink(from, d) })
	return f, f != nil
}

// guestLink is that of a new face. All the ports of one address share a bucket.
func (l *udpListener) guestLink(from netip.AddrPort, d *transport.Datagram) *link {
	if l.options.ReplyRate > 0 && l.buckets[from.Addr()] == nil {
		l.buckets[from.Addr()] = &bucket{rate: l.options.ReplyRate}
	}
	link := l.sharedLink(d, l.options)
	link.bucket = l.buckets[from.Addr()]
	link.guest = &udpGuest{listener: l, local: l.address, remote: from}
	if l.address.Addr().IsUnspecified() {
		link.guest.local = netip.AddrPortFrom(d.To.Unmap(), l.address.Port())
	}
	return link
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

// sweep closes idle faces and sockets, and forgets the buckets that no face uses.
func (l *udpListener) sweep(now time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.closeIdle(now)
	used := map[netip.Addr]*bucket{}
	for from, f := range l.faces {
		if b := l.buckets[from.Addr()]; b != nil && f.Err() == nil {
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
