package face

import (
	"context"
	"errors"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/chestore/chestore/ndn/face/internal/transport"
)

// datagramConnection is a UDP socket that is connected to one neighbour. It
// fails when that host says that nothing listens on the port.
type datagramConnection struct {
	transport.Socket
	near, remote netip.AddrPort
	// listener is the one whose port it has, if any.
	listener *udpListener
	unwatch  func() bool
}

// dialUDP takes a socket that is connected from a port of the system's choice,
// and puts one from a listening port in its place if it can. The neighbour then
// sees the address that it has in its own configuration.
func (s *Set) dialUDP(f *Face, conn *net.UDPConn) (connection, error) {
	source, remote := addressOfUDP(conn.LocalAddr()).Addr(), addressOfUDP(conn.RemoteAddr())
	s.releasePort(f)
	c := datagramConnection{unwatch: func() bool { return false }}
	if l, local := s.listenerFor(source, remote); l != nil {
		if holder := l.claim(f, remote); holder != f {
			// Most likely f is to take its place, so it dials again when that has gone.
			c.unwatch = context.AfterFunc(holder.ctx, func() { _ = conn.Close() })
		} else if fromPort, err := transport.DialFrom(local, remote); err == nil {
			_ = conn.Close()
			conn, c.listener = fromPort, l
			if l.options.Reliability {
				f.useReliability()
			}
		} else {
			s.releasePort(f)
		}
	}
	socket, err := transport.NewUDP(conn)
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	c.Socket, c.near, c.remote = socket, addressOfUDP(conn.LocalAddr()), remote
	return c, nil
}

func (s *Set) listenerFor(source netip.Addr, remote netip.AddrPort) (*udpListener, netip.AddrPort) {
	for _, l := range s.listenersOnUDP() {
		if local, ok := l.sourceFor(source, remote); ok {
			return l, local
		}
	}
	return nil, netip.AddrPort{}
}

func (s *Set) listenersOnUDP() []*udpListener {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.udpListeners)
}

// releasePort leaves to the listeners what comes from a dialled face's far end.
func (s *Set) releasePort(f *Face) {
	for _, l := range s.listenersOnUDP() {
		l.mu.Lock()
		maps.DeleteFunc(l.dialled, func(_ netip.AddrPort, other *Face) bool { return other == f })
		l.mu.Unlock()
	}
}

// sourceFor is the listener's address from which to reach a remote one, to which
// the system would send from source.
func (l *udpListener) sourceFor(source netip.Addr, remote netip.AddrPort) (local netip.AddrPort, ok bool) {
	switch own := l.address.Addr(); {
	case own.IsUnspecified():
		local, ok = netip.AddrPortFrom(source, l.address.Port()), own.Is4() == source.Is4() || l.bothFamilies
	default:
		local, ok = l.address, own == source || own.IsLoopback() && source.IsLoopback() && own.Is4() == source.Is4()
	}
	return local, ok && local != remote
}

// claim makes f the face of all that comes from remote, unless another dialled one
// is. It returns the one that is.
func (l *udpListener) claim(f *Face, remote netip.AddrPort) *Face {
	l.mu.Lock()
	defer l.mu.Unlock()
	if other := l.dialled[remote]; other != nil && other.Err() == nil {
		return other
	}
	l.dialled[remote] = f
	l.giveWay(remote)
	return f
}

func (c datagramConnection) link(options *Options) *link {
	if c.listener != nil {
		options = options.over(c.listener.options)
	}
	l := newLink(c.Socket, ipURI("udp", c.near), options)
	l.mtu = options.mtuTo(c.remote)
	return l
}

func (c datagramConnection) Close() error {
	c.unwatch()
	return c.Socket.Close()
}

func (c datagramConnection) read(f *Face, _ *outbox) error {
	return f.set.deliverDatagrams(c.Socket, new(sync.Mutex), func(now time.Time, d *transport.Datagram) *Face {
		if c.listener != nil && unmapped(d.From) != c.remote { // it came before the socket was connected
			return c.listener.faceFor(now, d)
		}
		return f
	})
}
