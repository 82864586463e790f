package face

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/chestore/chestore/ndn/face/internal/transport"
)

// Face is a link to one neighbour or application.
type Face struct {
	set         *Set
	id          uint64
	remote      URI
	options     *Options
	local       bool
	persistent  bool
	multiAccess bool
	localFields atomic.Bool
	tuning      atomic.Pointer[Tuning]
	// listening is set for a group that a listener has joined.
	listening atomic.Pointer[Options]

	// ctx ends when the face is closed, for the reason that is its cause.
	ctx    context.Context
	cancel context.CancelCauseFunc

	nudge chan struct{} // cuts short a persistent face's wait to reconnect

	link      atomic.Pointer[link] // nil while the face is down
	sequence  atomic.Uint64        // the next Sequence of a frame
	lastHeard atomic.Int64         // since the set's start
	in, out   totals
	partials  []*partial // guarded by the set's reassembler

	reliability atomic.Pointer[reliability] // nil until it is used
}

// link is the socket that a face sends on at present.
type link struct {
	outbox  *outbox
	near    URI
	options *Options
	mtu     int     // 0 where frames are never fragmented
	marker  *marker // nil if the socket is a UDP listener's
	// The remaining fields are for the faces of a UDP or Ethernet listener.
	bucket *bucket
	to     *transport.Endpoint // while the face shares the listener's socket
	guest  *udpGuest           // likewise, if it could get one of its own
	shared *outbox             // the listener's, which it used until it got one
}

// newLink is the link of a face that has a socket to itself. Its outbox still needs a
// set, and a way to fail.
func newLink(writer transport.Writer, near URI, options *Options) *link {
	return &link{outbox: &outbox{writer: writer}, near: near, options: options, marker: new(marker)}
}

// ID is unique within the set, and never reused.
func (f *Face) ID() uint64 { return f.id }

// Remote is the address of the far end.
func (f *Face) Remote() URI { return f.remote }

// Near is the address of this end, or the zero URI while the face is down.
func (f *Face) Near() URI {
	if l := f.link.Load(); l != nil {
		return l.near
	}
	return URI{}
}

// Local reports whether the face leads to an application on this machine: it
// was accepted on a Unix socket, or over TCP from a loopback address.
func (f *Face) Local() bool { return f.local }

// Persistent reports whether the face reconnects by itself.
func (f *Face) Persistent() bool { return f.persistent }

// MultiAccess reports whether the face leads to a multicast group. It then
// carries no Nacks, since one member cannot speak for the others.
func (f *Face) MultiAccess() bool { return f.multiAccess }

// Up reports whether the face can send.
func (f *Face) Up() bool { return f.link.Load() != nil }

// MTU is the largest datagram that the face sends. It is 0 for a stream, and
// while the face is down unless it was given one.
func (f *Face) MTU() int {
	if l := f.link.Load(); l != nil {
		return f.mtuOn(l)
	}
	return f.tuning.Load().MTU
}

// MarksCongestion reports whether packets are marked while the face's queue stays long.
func (f *Face) MarksCongestion() bool { return f.tuning.Load().Marks }

// LastHeard is when the face last received anything, or else when it was made.
func (f *Face) LastHeard() time.Time { return f.set.start.Add(time.Duration(f.lastHeard.Load())) }

// Close ends the face for good. It does not wait: the handler hears of it from
// another goroutine. A listener's group face stays until the set is closed.
func (f *Face) Close() {
	if f.listening.Load() == nil {
		f.cancel(nil)
	}
}

// Retry makes a persistent face that is down try to connect at once.
func (f *Face) Retry() {
	select {
	case f.nudge <- struct{}{}:
	default:
	}
}

// Done is closed once the face has ended for good, and Err then says why.
func (f *Face) Done() <-chan struct{} { return f.ctx.Done() }

// Err is nil until the face has ended for good.
func (f *Face) Err() error { return context.Cause(f.ctx) }
