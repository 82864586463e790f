// Package read brings records from the device for Interests. It merges neighbouring reads,
// reads ahead for sequential readers, and gives up on a device that hangs.
//
// A [Queue] is safe for concurrent use. It knows the store only as a [Host].
package read

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/index"
)

const (
	// Readers is how many reads can be at the device at once.
	Readers = 16
	// MaxWaiting is how many requests can wait for them.
	MaxWaiting = 8192
	// Timeout is when a request is given up, so that the Interest can still go upstream.
	Timeout = 2 * time.Second
	// bufferBytes has room for the windows and for the reads that requests wait for.
	bufferBytes = windowBytes + 6<<20
)

// Location is where a chunk lies, with the others of its span.
type Location struct {
	index.Entry
	File *format.File
}

// Request is an Interest for a chunk.
type Request struct {
	ID chunking.ID
	// Name is the Interest's, which ends in an implicit digest if HasDigest is set.
	Name                     ndn.Name
	HasDigest                bool
	CanBePrefix, MustBeFresh bool

	since time.Duration // in watched time
}

// Result is a request with what was read for it.
type Result struct {
	Request
	// Load is nil if the read failed.
	Load *Load
}

// Host is the store that a queue reads for.
type Host struct {
	// Locate is called with the queue's mutex held, and the others without.
	Locate func(object uint64, segment uint32) (Location, bool)
	// Answer gets the requests that had to wait. They are valid until it returns.
	Answer func([]Result)
	Took   func(time.Duration)
	Failed func(error)
}

// Queue is the reads in progress.
type Queue struct {
	device    device.Device
	host      Host
	tasks     chan *transfer // feeds the readers
	unstarted atomic.Int32   // transfers that no reader has taken up
	buffers   device.Arena
	running   sync.WaitGroup

	mu          sync.Mutex
	closed      bool
	loads       map[*Load]struct{}
	windows     map[index.Place]*Load
	windowBytes int
	transfers   int // that hold a buffer, or are about to
	waiting     int
	hung        bool // no reader has come back from the device
	watched     time.Duration
	reclaimed   time.Duration // when windows were last looked through
	visits      visits
	gathered    []*Load // not yet in a transfer
	stats       Stats
}

// Stats is a queue's totals, and what it holds.
type Stats struct {
	ReadBytes int64
	// Skipped counts the requests that the device was too slow for.
	Skipped int64
	// Loads and WindowBytes are what is being read, or has been read ahead.
	Loads, WindowBytes int
}

// New returns a queue, which needs [Queue.Start] before its first request.
func New(d device.Device) *Queue {
	return &Queue{
		device: d, tasks: make(chan *transfer, maxLoads), buffers: device.Arena{Size: bufferBytes},
		loads: map[*Load]struct{}{}, windows: map[index.Place]*Load{},
	}
}

// Start runs the readers.
func (q *Queue) Start(host Host) {
	q.host = host
	for range Readers {
		q.running.Go(q.serveReads)
	}
}

// Close answers every request, and refuses later ones. It must be called once.
func (q *Queue) Close() {
	q.mu.Lock()
	q.closed = true
	q.submit()
	q.mu.Unlock()
	close(q.tasks)
	q.running.Wait()
}

// Fetch asks for a chunk at the store's time now. [Queue.Flush] must follow. If the chunk has been
// read ahead, it returns its load, which needs [Queue.Release]. If the request waits, the host
// gets its result. With neither, the device is behind.
func (q *Queue) Fetch(r *Request, at Location, now time.Duration) (loaded *Load, waits bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.closed || q.hung || q.waiting >= MaxWaiting || len(q.loads) >= maxLoads {
		q.stats.Skipped++
		return nil, false
	}
	l := q.loadFor(r.ID, at, now)
	if l.loaded {
		return l, false
	}
	waiting := *r
	waiting.Name, waiting.since = slices.Clone(r.Name), q.watched
	l.waiting = append(l.waiting, waiting)
	q.waiting++
	q.leave(l)
	return nil, true
}

// Release ends the use of loads that Fetch has returned.
func (q *Queue) Release(loads ...*Load) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, l := range loads {
		q.leave(l)
	}
}

// Yield lets a reader start that Flush has woken. It waits for the caller's processor while
// the device stands idle, and needs only a moment.
func (q *Queue) Yield() {
	if q.unstarted.Load() > 0 {
		runtime.Gosched()
	}
}

// Stats is cheap.
func (q *Queue) Stats() Stats {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.stats.Loads, q.stats.WindowBytes = len(q.loads), q.windowBytes
	return q.stats
}
