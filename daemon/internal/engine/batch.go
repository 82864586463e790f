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
	sender
	time time.Time
	now  pit.Instant // the same

	arrivals   []arrival // not yet dealt with
	interests  [face.MaxBatch]ndn.Interest
	data       [face.MaxBatch]ndn.Data
	deliveries [face.MaxBatch]delivery
	sought     []*ndn.Interest // those that memory may answer
	hits       []store.Hit
	offers     []store.Offer // not yet inserted
	// insertedAtLookUp is how many offers memory had had when it was searched.
	insertedAtLookUp uint64

	served     []serviceCall
	buffered   []flash.Answer // on loan from flash
	askedFlash bool

	// These wait to be reported.
	requests  []analysis.Request
	peerHits  uint64 // among the misses in requests
	results   counterRun
	satisfied uint64
	fetchTime time.Duration

	// These are scratch.
	matched       []*pit.Entry
	request       strategy.Request
	matchedRoutes []*fib.Route
	chosen        []*face.Face
	scratch       []byte
}

// arrival is a packet that has passed the guards. It is a Nack unless it has an interest or data.
type arrival struct {
	*face.Packet
	interest *ndn.Interest
	data     *delivery
	key      pit.Key // of the Interest's name, or 0 until that is needed
	path     analysis.Path
	looped   bool // see [pit.In]
}

type serviceCall struct {
	handle func(time.Time, *face.Packet)
	packet *face.Packet
}

func (f *Forwarder) begin(now time.Time) *batch {
	b := f.batches.Get().(*batch)
	b.time, b.now = now, pit.At(now)
	return b
}

// hashMisses gives keys to the Interests that have none yet, before the PIT is locked.
func (b *batch) hashMisses() {
	for i := range b.arrivals {
		if a := &b.arrivals[i]; a.interest != nil && a.key == 0 {
			a.key = pit.KeyOf(a.interest.Name)
		}
	}
}

// dispatch is the second pass.
func (b *batch) dispatch() {
	for i := range b.arrivals {
		switch a := &b.arrivals[i]; {
		case a.interest != nil:
			b.onInterest(a)
		case a.data != nil:
			b.onData(a.data)
		default:
			b.onNack(a.Packet)
		}
	}
	b.arrivals = b.arrivals[:0]
}

// report runs under the settings' lock, so that class numbers still mean the same.
func (b *batch) report() {
	b.results.flush()
	if b.satisfied > 0 {
		b.Counters.Satisfied.Add(b.satisfied)
	}
	if b.fetchTime > 0 {
		b.observer.FetchTook(b.fetchTime)
	}
	if len(b.requests) > 0 {
		b.observer.Observe(b.time, b.requests)
		if b.group != nil {
			b.countGroup()
		}
	}
	b.requests, b.peerHits, b.satisfied, b.fetchTime = b.requests[:0], 0, 0, 0
}

// end does what may take time, now that no lock is held.
func (b *batch) end() {
	b.startFlashReads()
	b.flush()
	b.releaseFlashBuffers()
	for _, call := range b.served {
		call.handle(b.time, call.packet)
	}
	b.served = b.served[:0]
	b.batches.Put(b)
}
