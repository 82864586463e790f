package engine

import (
	"sync"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/daemon/internal/strategy"
	"github.com/chestore/chestore/internal/eager"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// Observer is told of every request once its answer is known. It must not wait.
type Observer interface {
	FetchTook(usually time.Duration)
	Observe(now time.Time, batch []analysis.Request)
	Reconfigure(config live.Config)
}

// Service answers for a prefix under /localhost or /localhop in the daemon's
// own name. Its packets, Data included, are neither stored nor counted.
type Service struct {
	Prefix ndn.Name
	// Handle is called with no lock held, and must not keep the packet.
	Handle func(now time.Time, p *face.Packet)
	// OutOfScope, unless it is nil, is called likewise for a packet that was
	// dropped because its face is not local.
	OutOfScope func(now time.Time, p *face.Packet)
	// Routable leaves a local application's Interests to a neighbour's service,
	// whenever there is a route for the prefix itself.
	Routable bool
}

// Limits bound what one packet, or one face, can cost.
type Limits struct {
	Components int
	Lifetime   time.Duration
	PIT        pit.Limits
}

// Forwarder holds the tables. It implements [face.Handler].
type Forwarder struct {
	memory   Memory
	observer Observer
	services []Service
	faces    *face.Set
	batches  sync.Pool
	// wake tells Run that the PIT is no longer empty.
	wake chan struct{}

	Counters Counters

	// dead is read with no lock, and added to under pitMu.
	dead pit.DeadNonces

	// mu guards the settings, which packets only read. Every batch writes the
	// lock itself, so that has a cache line of its own.
	_                [64]byte
	mu               sync.RWMutex
	_                [64]byte
	limits           Limits
	classes          []Class
	budgets          []int64 // of memory, by pool
	classOf          func(ndn.Name) uint8
	flash            Flash
	group            *Group
	fib              fib.Table
	strategies       strategy.Table
	regions          []ndn.Name
	noAdmit, noServe bool

	// pitMu guards what is known of the Interests that have been sent on.
	pitMu        eager.Mutex
	pit          *pit.Table
	measurements strategy.Measurements
	hops         hopRecords
	offered      offerLog
	ticking      bool

	// memoryMu guards memory, and the count of the offers that it has had.
	memoryMu eager.RWMutex
	inserted uint64
}

// New returns a forwarder, which needs [Forwarder.Configure] before its first
// packet, and [Forwarder.Run] to notice timeouts.
func New(memory Memory, observer Observer) *Forwarder {
	f := &Forwarder{memory: memory, observer: observer, pit: pit.New(), wake: make(chan struct{}, 1)}
	f.hops = hopRecords{byFace: map[*face.Face]*hopRecord{}, nextCheck: pit.LongAgo}
	f.batches.New = func() any { return &batch{Forwarder: f} }
	return f
}

// Serve adds a service. It must precede the first packet.
func (f *Forwarder) Serve(s Service) { f.services = append(f.services, s) }

// Receive implements [face.Handler].
func (f *Forwarder) Receive(now time.Time, packets []face.Packet) {
	b := f.begin(now)
	b.sendLent(b.findHits(packets))
	if len(b.arrivals) > 0 {
		b.hashMisses()
		b.lock()
		b.dispatch()
		b.unlock()
	}
	b.end()
}

// Changed implements [face.Handler]: Interests that wait for a face that went
// down, or for one to come up, are routed again.
func (f *Forwarder) Changed(changed *face.Face, down error) {
	if down == nil && !changed.Persistent() {
		return
	}
	b := f.begin(time.Now())
	b.lockAlone()
	b.onFaceChange(changed)
	b.unlockAlone()
	b.end()
}
