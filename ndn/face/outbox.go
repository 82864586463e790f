package face

import (
	"errors"
	"sync"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face/internal/transport"
)

const (
	// inlineBlocks is the most that a caller of flush writes itself. Others may
	// keep the queue full, and it has its own socket to read.
	inlineBlocks = 8
	// maxPause is how long reading waits for the replies to earlier requests
	// to leave. It is bounded, or two forwarders could wait for each other.
	maxPause = 250 * time.Millisecond
)

// outbox is the queue of one socket. At most one goroutine writes at a time:
// a caller of flush or claim, or the outbox's own once the socket has been full.
type outbox struct {
	set    *Set
	writer transport.Writer
	// fail ends the socket after a write error.
	fail func(error)

	mu         sync.Mutex
	head, tail *transport.Block
	queued     int // bytes, from put until their block is done with
	blocks     int // likewise
	writing    bool
	closed     bool
	wake       chan struct{} // nil until the outbox's goroutine is first needed
	room       chan struct{} // closed when the queue is short again, if anyone waits
}

// put queues one frame, unless the queue is full or closed.
func (o *outbox) put(payload []byte, headers *ndn.Link, frag ndn.Fragment, to *transport.Endpoint) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.closed || o.queued+len(payload) > o.set.limits.QueueBytes {
		return false
	}
	if o.tail == nil || len(o.tail.Bytes)+len(payload)+ndn.MaxLinkOverhead > transport.BlockSize {
		if o.writing && o.blocks >= o.set.blocks.allowance() {
			return false
		}
		o.grow()
	}
	b := o.tail
	start := len(b.Bytes)
	if headers == nil {
		b.Bytes = append(b.Bytes, payload...)
	} else {
		b.Bytes = ndn.AppendFrame(b.Bytes, payload, headers, frag)
	}
	b.Frames = append(b.Frames, transport.Frame{Size: len(b.Bytes) - start, To: to})
	o.queued += len(b.Bytes) - start
	return true
}

func (o *outbox) grow() {
	b := o.set.blocks.get()
	o.blocks++
	if o.tail == nil {
		o.head = b
	} else {
		o.tail.Next = b
	}
	o.tail = b
}

// hasRoom reports whether the queue, if it is empty, may grow by so many bytes while nobody writes.
func (o *outbox) hasRoom(bytes int) bool {
	return bytes <= min(o.set.limits.QueueBytes, o.set.blocks.allowance()*transport.BlockSize)
}

// claim makes the caller the writer, if nothing is queued or being written.
func (o *outbox) claim() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	idle := !o.closed && !o.writing && o.head == nil
	o.writing = o.writing || idle
	return idle
}

// release ends a claim, and a flush must follow. What is left of a frame that
// was written in part goes before anything that has been queued meanwhile.
func (o *outbox) release(head, rest []byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.writing = false
	if len(rest) > 0 {
		b := o.set.blocks.get()
		b.Bytes = append(append(b.Bytes, head...), rest...)
		b.Frames = append(b.Frames, transport.Frame{Size: len(b.Bytes)})
		o.queued, o.blocks = o.queued+len(b.Bytes), o.blocks+1
		o.putBack(b)
	}
}

// putBack makes b the next block to be written, or drops it if the queue is closed.
func (o *outbox) putBack(b *transport.Block) {
	b.Next, o.head = o.head, b
	if o.tail == nil {
		o.tail = b
	}
	if o.closed {
		o.discard()
	}
}

func (o *outbox) flush() {
	o.mu.Lock()
	if o.writing || o.head == nil {
		o.mu.Unlock()
		return
	}
	o.writing = true
	o.mu.Unlock()

	b := o.next(nil)
	for n := 0; b != nil; n++ {
		if n == inlineBlocks || !o.write(b, false) {
			o.handOver(b)
			return
		}
		b = o.next(b)
	}
}

// write reports whether b is done with, for better or worse.
func (o *outbox) write(b *transport.Block, wait bool) bool {
	err := o.writer.Write(b, wait)
	if b.Refused > 0 {
		o.set.dropped[DropSendFailed].Add(uint64(b.Refused))
		b.Refused = 0
	}
	if errors.Is(err, transport.ErrWouldBlock) {
		return false
	}
	if err != nil {
		o.set.dropped[DropSendFailed].Add(uint64(b.Unsent()))
		o.fail(err)
	}
	return true
}

// next gives back the block that the writer is done with, if any, and takes
// the following one. When there is none, the caller is the writer no longer.
func (o *outbox) next(done *transport.Block) *transport.Block {
	o.mu.Lock()
	defer o.mu.Unlock()
	if done != nil {
		o.queued, o.blocks = o.queued-len(done.Bytes), o.blocks-1
		o.set.blocks.put(done)
	}
	if o.room != nil && !o.congested() {
		close(o.room)
		o.room = nil
	}
	b := o.head
	o.writing = b != nil
	if b != nil {
		o.head = b.Next
		if o.head == nil {
			o.tail = nil
		}
	}
	return b
}

// handOver puts b back, and makes the outbox's goroutine the writer.
func (o *outbox) handOver(b *transport.Block) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.putBack(b)
	if o.closed {
		return
	}
	if o.wake == nil {
		o.wake = make(chan struct{}, 1)
		o.set.running.Go(o.drain)
	}
	o.wake <- struct{}{}
}

func (o *outbox) drain() {
	for range o.wake {
		for b := o.next(nil); b != nil; b = o.next(b) {
			o.write(b, true)
		}
	}
}

// backlog is the bytes that wait here and in the socket. It may be too high up to enough.
func (o *outbox) backlog(enough int) int {
	o.mu.Lock()
	queued := o.queued
	o.mu.Unlock()
	return queued + o.writer.Backlog(enough-queued)
}

func (o *outbox) congested() bool {
	return o.queued > o.set.limits.QueueBytes/2 || o.writing && 2*o.blocks >= o.set.blocks.allowance()
}

func (o *outbox) isCongested() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.congested()
}

// pause holds up the socket's reader while its queue is long, so that a far
// end that asks faster than it reads is slowed down rather than dropped.
func (o *outbox) pause() {
	o.mu.Lock()
	if o.closed || !o.congested() {
		o.mu.Unlock()
		return
	}
	if o.room == nil {
		o.room = make(chan struct{})
	}
	room := o.room
	o.mu.Unlock()

	select {
	case <-room:
	case <-time.After(maxPause):
	}
}

// close drops what is queued, and all that comes later.
func (o *outbox) close() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.closed = true
	o.discard()
	if o.wake != nil {
		close(o.wake)
	}
}

func (o *outbox) discard() {
	for o.head != nil {
		b := o.head
		o.head = b.Next
		o.set.dropped[DropSendFailed].Add(uint64(b.Unsent()))
		o.set.blocks.put(b)
	}
	o.tail = nil
}
