package face

import (
	"context"
	"net/netip"
	"sync/atomic"

	"github.com/chestore/chestore/ndn/face/internal/transport"
)

// The faces of a UDP listener share its socket, and so its send buffer, which
// one slow link can fill. A face that is sent much gets a socket of its own on
// the same port. Its queue then delays nobody else, and can be measured for marks.
const (
	// guestBytes is what a face may be sent between two chances to get a socket.
	guestBytes = 16 << 10
	// Each socket takes a descriptor, and slows the search for the port's others.
	// Beyond the first few, one is given only while the shared socket has a queue.
	freeSockets, maxSockets = 16, 256
)

// udpGuest is a face's stay on a listener's socket.
type udpGuest struct {
	listener      *udpListener
	local, remote netip.AddrPort
	sent          atomic.Int64
}

// linkFor is the link on which to send a packet of the given size: the shared
// one, or from now on the face's own.
func (g *udpGuest) linkFor(f *Face, shared *link, size int) *link {
	if g.sent.Add(int64(size)) < guestBytes || g.sent.Swap(0) < guestBytes {
		return shared
	}
	l := g.listener
	l.mu.Lock()
	defer l.mu.Unlock()
	switch apart := len(l.apart); {
	case l.apart[f] != nil || !g.local.Addr().IsValid() || apart >= maxSockets:
		return shared
	case apart >= freeSockets && l.outbox.writer.Backlog(0) == 0:
		return shared
	}
	socket := g.dial()
	if socket == nil {
		return shared
	}
	ctx, end := context.WithCancelCause(f.ctx)
	own := newLink(socket, shared.near, shared.options)
	own.outbox.set, own.outbox.fail = l.set, end
	own.mtu, own.bucket, own.shared = shared.mtu, shared.bucket, shared.outbox
	l.apart[f] = end
	f.link.CompareAndSwap(shared, own)
	context.AfterFunc(ctx, func() { _ = socket.Close() })
	go func() {
		defer l.set.running.Done()
		defer l.set.borrowDescriptors(-1)
		end(l.set.deliverDatagrams(socket, &l.turn, l.faceFor))
		f.link.CompareAndSwap(own, shared)
		own.outbox.close()
		l.mu.Lock()
		defer l.mu.Unlock()
		delete(l.apart, f)
	}()
	return own
}

// dial returns nil if no socket can be had. One that it returns counts among the
// set's descriptors, and its reader among the set's goroutines.
func (g *udpGuest) dial() transport.Socket {
	set := g.listener.set
	if !set.borrowDescriptors(1) {
		return nil
	}
	if conn, err := transport.DialFrom(g.local, g.remote); err == nil {
		if socket, err := transport.NewUDP(conn); err == nil && set.join() {
			return socket
		}
		_ = conn.Close()
	}
	set.borrowDescriptors(-1)
	return nil
}
