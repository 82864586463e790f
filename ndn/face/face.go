package face

import (
	"cmp"
	"context"
	"sync/atomic"
	"time"

	"github.com/chestore/chestore/ndn"
)

// Face is a link to one neighbour or application.
type Face struct {
	set        *Set
	id         uint64
	remote     URI
	options    *Options
	local      bool
	persistent bool
	mtu        int // 0 where frames are never fragmented

	// ctx ends when the face is closed, for the reason that is its cause.
	ctx    context.Context
	cancel context.CancelCauseFunc

	nudge chan struct{} // cuts short a persistent face's wait to reconnect

	link      atomic.Pointer[link] // nil while the face is down
	sequence  atomic.Uint64        // the last one used for a fragment
	lastHeard atomic.Int64         // since the set's start
	in, out   totals
	partials  []*partial // guarded by the set's reassembler
}

// link is the socket that a face sends on at present.
type link struct {
	outbox *outbox
	near   URI
	// The remaining fields are for the faces of a UDP listener, which share
	// its socket.
	to     *endpoint
	bucket *bucket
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

// Up reports whether the face can send.
func (f *Face) Up() bool { return f.link.Load() != nil }

// LastHeard is when the face last received anything, or else when it was made.
func (f *Face) LastHeard() time.Time { return f.set.start.Add(time.Duration(f.lastHeard.Load())) }

// Close ends the face for good. It does not wait: the handler hears of it from
// another goroutine.
func (f *Face) Close() { f.cancel(nil) }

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

// Send queues a copy of an Interest or Data with its headers, which may be
// nil. If it cannot, it counts a drop and returns false.
func (f *Face) Send(packet []byte, headers *ndn.Link) bool {
	if headers != nil && headers.Empty() {
		headers = nil
	}
	l := f.link.Load()
	switch {
	case headers != nil && headers.Nack != 0 && f.options.NoNacks:
		return false
	case l == nil:
		return f.set.drop(DropSendFailed)
	case l.bucket != nil && !l.bucket.take(len(packet)):
		return f.set.drop(DropReplyRate)
	case !f.enqueue(l, packet, headers):
		return f.set.drop(DropQueueFull)
	}
	var sent Traffic
	sent.count(packet, headers)
	f.out.add(sent)
	return true
}

func (f *Face) enqueue(l *link, packet []byte, headers *ndn.Link) bool {
	size := len(packet)
	if limit := cmp.Or(f.mtu, ndn.MaxPacketSize); headers != nil && size+ndn.MaxLinkOverhead > limit {
		var room [ndn.MaxLinkOverhead]byte
		size += len(ndn.AppendFrameHead(room[:0], size, headers, ndn.Fragment{}))
	}
	switch {
	case f.mtu != 0 && size > f.mtu:
		return f.enqueueFragments(l, packet, headers)
	case size <= ndn.MaxPacketSize:
		return l.outbox.put(packet, headers, ndn.Fragment{}, l.to)
	}
	// An application would drop the connection over a longer frame, and cannot
	// reassemble. It matches by name, so only a Nack is lost without headers.
	return (headers == nil || headers.Nack == 0) && l.outbox.put(packet, nil, ndn.Fragment{}, l.to)
}

// enqueueFragments repeats the PIT token on every fragment, because YaNFD
// reads it from whichever arrives last. NFD reads all headers from the first.
func (f *Face) enqueueFragments(l *link, packet []byte, headers *ndn.Link) bool {
	var first, later ndn.Link
	if headers != nil {
		first, later.PitToken = *headers, headers.PitToken
	}
	room := f.mtu - ndn.MaxLinkOverhead
	frag := ndn.Fragment{Count: uint64((len(packet) + room - 1) / room)}
	frag.Sequence = f.sequence.Add(frag.Count) - frag.Count
	for headers := &first; len(packet) > 0; headers = &later {
		n := min(room, len(packet))
		if !l.outbox.put(packet[:n], headers, frag, l.to) {
			return false
		}
		packet = packet[n:]
		frag.Sequence++
		frag.Index++
	}
	return true
}

// Flush starts sending what is queued.
func (f *Face) Flush() {
	if l := f.link.Load(); l != nil {
		l.outbox.flush()
	}
}
