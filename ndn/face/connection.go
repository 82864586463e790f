package face

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"time"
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

// connection is a socket that serves one face.
type connection interface {
	writer
	// read passes what arrives to f's handler until the socket fails. It calls
	// pause after each batch that will be answered.
	read(f *Face, pause func()) error
	// link describes it, with its queue, for a face with the given options.
	link(out *outbox, options *Options) *link
	close()
}

// run gives f its connection, and reads that until it fails or f is closed.
func (s *Set) run(f *Face, c connection) error {
	ctx, fail := context.WithCancelCause(f.ctx)
	out := &outbox{set: s, writer: c, fail: fail}
	context.AfterFunc(ctx, c.close)
	s.raise(f, c.link(out, f.options))
	fail(c.read(f, out.pause))
	f.link.Store(nil)
	out.close()
	c.close()
	return context.Cause(ctx)
}

// Connect makes a face that keeps connecting until it is closed. It is down at
// first. A host name is looked up again at each attempt.
//
// A UDP face sends from the port of a listener that can reach its far end, if the
// set has one by then. It then has all of that neighbour's traffic, and the link
// options that it leaves unset are the listener's.
func (s *Set) Connect(remote URI, options Options) *Face {
	f, _ := s.add(remote, &options, persistent)
	s.running.Go(func() {
		s.keepConnected(f)
		s.releasePort(f)
		s.remove(f, nil)
	})
	return f
}

func (s *Set) keepConnected(f *Face) {
	delay, downSince, reported := firstRetry, time.Now(), false
	for {
		attempt := time.Now()
		c, err := s.dial(f)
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
		if delay = min(2*delay, slowRetry); time.Since(downSince) < quickPeriod {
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
