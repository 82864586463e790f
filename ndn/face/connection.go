package face

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"time"

	"github.com/chestore/chestore/ndn/face/internal/transport"
)

const (
	dialTimeout = 3 * time.Second
	firstRetry  = 50 * time.Millisecond
	// A persistent face retries at least every quickRetry until it has been
	// down for quickPeriod, and every slowRetry after that.
	quickRetry  = 500 * time.Millisecond
	quickPeriod = 30 * time.Second
	slowRetry   = 5 * time.Second
)

// connection is a transport that serves one face.
type connection interface {
	io.Closer
	// read passes what arrives to f's handler until the transport fails.
	read(f *Face, out *outbox) error
	// link describes it for a face with the given options.
	link(options *Options) *link
}

// ordered is a connection that loses nothing and takes frames of any size.
type ordered struct {
	transport.Conn
	near URI
}

func (c ordered) link(options *Options) *link { return newLink(c.Conn, c.near, options) }

func (c ordered) read(f *Face, out *outbox) error {
	return c.Read((&reader{face: f, out: out}).deliverAndPause)
}

// streamed is like ordered, but another goroutine can read it for a while.
type streamed struct {
	*transport.Stream
	near URI
}

func newStream(kind string, conn net.Conn) (connection, error) {
	near := socketURI(kind, conn.LocalAddr())
	stream, err := transport.NewStream(conn)
	if err != nil {
		return nil, err
	}
	return streamed{stream, near}, nil
}

func (c streamed) link(options *Options) *link { return newLink(c.Stream, c.near, options) }

func (c streamed) read(f *Face, out *outbox) error {
	err := (&reader{face: f, out: out}).readStream(c.Stream)
	if errors.Is(err, transport.ErrFraming) {
		f.set.drop(DropFraming)
	}
	return err
}

// run gives f its connection, and reads that until it fails or f is closed.
func (s *Set) run(f *Face, c connection) error {
	ctx, fail := context.WithCancelCause(f.ctx)
	l := c.link(f.options)
	l.outbox.set, l.outbox.fail = s, fail
	context.AfterFunc(ctx, func() { _ = c.Close() })
	s.raise(f, l)
	fail(c.read(f, l.outbox))
	f.link.Store(nil)
	l.outbox.close()
	_ = c.Close()
	return context.Cause(ctx)
}

// Connect makes a face that keeps connecting until it is closed. It is down at
// first. A host name is looked up again at each attempt.
//
// A UDP face sends from the port of a listener that can reach its far end, if the
// set has one by then. It then has all of that neighbour's traffic, and the link
// options that it leaves unset are the listener's.
//
// An Ethernet or multicast address must name its interface. A group has only one
// face, so Connect returns that if it exists.
func (s *Set) Connect(remote URI, options Options) *Face {
	if remote.Multicast() {
		return s.groupFace(remote, &options)
	}
	return s.connect(remote, &options, s.dial)
}

// dialer makes one attempt to connect a face.
type dialer func(*Face) (connection, error)

func (s *Set) connect(remote URI, options *Options, dial dialer) *Face {
	f, _ := s.add(remote, options, persistent)
	s.running.Go(func() {
		s.keepConnected(f, dial)
		s.releasePort(f)
		s.remove(f, nil)
	})
	return f
}

func (s *Set) keepConnected(f *Face, dial dialer) {
	delay, downSince, reported := firstRetry, time.Now(), false
	for {
		attempt := time.Now()
		c, err := dial(f)
		if err == nil {
			err, reported = s.run(f, c), false
		}
		if f.ctx.Err() != nil {
			return
		}
		if !reported {
			s.handler.Changed(f, err)
			reported = true
		}
		// A far end that accepts and hangs up at once has not been up.
		if c != nil && (f.LastHeard().After(attempt) || time.Since(attempt) > slowRetry) {
			delay, downSince = firstRetry, time.Now()
		}
		select {
		case <-f.ctx.Done():
			return
		case <-f.nudge:
		case <-time.After(delay/2 + rand.N(delay/2)):
		}
		delay = min(2*delay, slowRetry)
		if time.Since(downSince) < quickPeriod {
			delay = min(delay, quickRetry)
		}
	}
}

func (s *Set) dial(f *Face) (connection, error) {
	remote := f.remote
	ctx, cancel := context.WithTimeout(f.ctx, dialTimeout)
	defer cancel()
	if remote.Scheme == "ws" {
		return dialWebSocket(ctx, remote)
	}
	if remote.Scheme == "ether" || f.multiAccess {
		c, err := s.dialOnInterface(remote)
		if err != nil {
			return nil, fmt.Errorf("connect to %s: %w", remote, err)
		}
		return c, nil
	}
	conn, err := new(net.Dialer).DialContext(ctx, remote.Scheme, remote.Address)
	if err != nil {
		return nil, fmt.Errorf("connect to %s: %w", remote, bare(err))
	}
	if udp, ok := conn.(*net.UDPConn); ok {
		return s.dialUDP(f, udp)
	}
	return newStream(remote.Transport(), conn)
}

// bare strips the operation and address from a network error, for a message
// that names them already.
func bare(err error) error {
	if op, ok := errors.AsType[*net.OpError](err); ok {
		return op.Err
	}
	return err
}
