package engine

import (
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/daemon/internal/strategy"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash"
)

// batch is one goroutine's turn at the forwarder. It gathers the effects of
// its packets, so that locks, counters and sockets are each visited once.
// Batches are reused, so the pipeline allocates nothing once they have grown.
type batch struct {
	*Forwarder
	now time.Time

	arrivals  []arrival // not yet dealt with
	interests [face.MaxBatch]ndn.Interest
	sought    []*ndn.Interest // those that memory may answer
	expected  [][]byte        // the Data
	hit       store.Hit       // the one in hand
	data      ndn.Data        // likewise

	served   []serviceCall
	hits     []store.Hit    // not yet reported to the store
	replies  []face.Packet  // these point into the store, or into buffered
	buffered []flash.Answer // on loan from flash
	requests []analysis.Request
	peerHits uint64 // among the misses in requests
	matched  []*pit.Entry
	written  []*face.Face

	request       strategy.Request
	matchedRoutes []*fib.Route
	chosen        []*face.Face
	scratch       []byte

	askedFlash   bool
	keptAtLookUp uint64
}

// arrival is a packet. If it is an Interest, it has been parsed and admitted.
type arrival struct {
	*face.Packet
	interest *ndn.Interest
	path     analysis.Path
}

type serviceCall struct {
	handle func(time.Time, *face.Packet)
	packet *face.Packet
}

func (f *Forwarder) begin(now time.Time) *batch {
	b := f.batches.Get().(*batch)
	b.now = now
	return b
}

// lock takes the tables for this batch alone, and brings their timeouts up to date.
func (b *batch) lock() {
	b.mu.Lock()
	b.expire()
}

// unlock reports the batch's results first, and has the timer run while anything is pending.
func (b *batch) unlock() {
	defer b.mu.Unlock()
	b.report()
	if !b.ticking && b.pit.Len() > 0 {
		b.ticking = true
		b.wake <- struct{}{}
	}
}

// dispatch is the second pass.
func (b *batch) dispatch() {
	for _, a := range b.arrivals {
		switch {
		case a.interest != nil:
			b.onInterest(a)
		case a.Link.Nack != 0:
			b.onNack(a.Packet)
		default:
			b.onData(a.Packet)
		}
	}
	b.arrivals = b.arrivals[:0]
}

// touch reports the hits so far, which must happen before the store changes.
func (b *batch) touch() {
	if len(b.hits) > 0 {
		b.memory.Touch(b.hits)
		if b.flash != nil {
			b.touchFlash()
		}
		b.countHits()
		b.hits = b.hits[:0]
	}
}

// report runs under the lock, so that class numbers still mean the same.
func (b *batch) report() {
	b.touch()
	if len(b.requests) > 0 {
		b.observer.Observe(b.now, b.requests)
		if b.group != nil {
			b.countGroup()
		}
		b.requests, b.peerHits = b.requests[:0], 0
	}
}

func (b *batch) send(to *face.Face, wire []byte, headers *ndn.Link) {
	if to.Send(wire, headers) && (len(b.written) == 0 || b.written[len(b.written)-1] != to) {
		b.written = append(b.written, to)
	}
}

// end does what may take time, now that no lock is held.
func (b *batch) end() {
	for _, f := range b.written {
		f.Flush()
	}
	for _, call := range b.served {
		call.handle(b.now, call.packet)
	}
	b.served, b.written = b.served[:0], b.written[:0]
	b.batches.Put(b)
}
