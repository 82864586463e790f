package forward

import (
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/store"
)

// batch is one goroutine's turn at the forwarder. It gathers the effects of
// its packets, so that locks, counters and sockets are each visited once.
// Batches are reused, so the pipeline allocates nothing once they have grown.
type batch struct {
	*Forwarder
	now time.Time

	// The packet in hand, parsed.
	interest ndn.Interest
	data     ndn.Data

	deferred []*face.Packet // for the exclusive pass
	served   []serviceCall
	hits     []store.Hit // not yet reported to the store
	requests []analysis.Request
	peerHits uint64 // among the misses in requests
	matched  []*pit.Entry
	written  []*face.Face
}

type serviceCall struct {
	service *Service
	packet  *face.Packet
}

func (f *Forwarder) begin(now time.Time) *batch {
	b := f.batches.Get().(*batch)
	b.now = now
	return b
}

// shared is the first pass: it answers hits, and changes no table.
func (b *batch) shared(packets []face.Packet) {
	b.mu.RLock()
	defer b.mu.RUnlock()
	for i := range packets {
		p := &packets[i]
		if p.Wire[0] == ndn.TypeData || p.Link.Nack != 0 || !b.tryHit(p) {
			b.deferred = append(b.deferred, p)
		}
	}
	b.report()
}

// exclusive runs work with the tables to itself, and their timeouts up to date.
func (b *batch) exclusive(work func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.expire()
	work()
	b.report()
	if !b.ticking && b.pit.Len() > 0 {
		b.ticking = true
		b.wake <- struct{}{}
	}
}

func (b *batch) dispatchDeferred() {
	for _, p := range b.deferred {
		switch {
		case p.Wire[0] == ndn.TypeData:
			b.onData(p)
		case p.Link.Nack != 0:
			b.onNack(p)
		default:
			b.onInterest(p)
		}
	}
}

// touch reports the hits so far, which must happen before the store changes.
func (b *batch) touch() {
	if len(b.hits) > 0 {
		b.memory.Touch(b.hits)
		if b.flash != nil {
			b.flash.Touch(b.hits)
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
		call.service.Handle(b.now, call.packet)
	}
	b.deferred, b.served, b.written = b.deferred[:0], b.served[:0], b.written[:0]
	b.batches.Put(b)
}
