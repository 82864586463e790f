package live

import (
	"math"
	"sync"
	"time"

	"github.com/chestore/chestore/analysis"
)

const (
	// inboxRequests is some 20 ms of a busy node's traffic, for which the Go
	// scheduler may keep the background work waiting.
	inboxRequests = 32 << 10
	// wakeAt is enough requests to be worth waking a goroutine for, and few
	// enough for it to give its core back within about 50 µs.
	wakeAt = 2 << 10
	// calmWakeAt is the same for a flood that is studied only in part.
	calmWakeAt = 8 << 10
	// inboxMarks bounds the slots of the window that one delivery tells apart.
	inboxMarks = 64
)

// mark says that the requests from an offset on came at about a time.
type mark struct {
	offset int
	time   time.Time
}

// micros is a time in microseconds, of up to half an hour.
type micros int32

func (m micros) duration() time.Duration { return time.Duration(m) * time.Microsecond }

// delivery is the requests that came between two rounds of background work.
type delivery struct {
	requests []analysis.Request
	// delays has each request's time after its mark, as the shadows need it.
	delays []micros
	marks  []mark
	// overflow measures, by class, the requests that found no room.
	overflow []measured
	skipped  uint64
}

// newDelivery reserves its memory at once, so that Observe never allocates.
// The system backs only the pages that traffic comes to touch.
func newDelivery() *delivery {
	return &delivery{requests: make([]analysis.Request, 0, inboxRequests), delays: make([]micros, inboxRequests), marks: make([]mark, 0, inboxMarks)}
}

// inbox carries requests from the faces to the background work.
type inbox struct {
	mu       sync.Mutex
	filling  *delivery
	calm     bool
	slot     time.Duration // the length of a slot of the window
	slotEnds time.Time     // when the next mark is due
}

// put copies a batch, and reports whether the inbox is worth emptying.
func (in *inbox) put(now time.Time, batch []analysis.Request) (due bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	d := in.filling
	if (len(d.marks) == 0 || !now.Before(in.slotEnds)) && len(d.marks) < inboxMarks {
		d.marks = append(d.marks, mark{len(d.requests), now})
		in.slotEnds = now.Add(min(in.slot/4, time.Minute))
	}
	fits := min(len(batch), inboxRequests-len(d.requests))
	delay := micros(min(now.Sub(d.marks[len(d.marks)-1].time).Microseconds(), math.MaxInt32))
	for i := range fits {
		d.delays[len(d.requests)+i] = delay
	}
	d.requests = append(d.requests, batch[:fits]...)
	d.skipped += countByClass(d.overflow, batch[fits:])
	return len(d.requests) >= calmWakeAt || len(d.requests) >= wakeAt && !in.calm || len(d.marks) == inboxMarks
}

// swap returns what has come. From then on the inbox fills empty, for the
// classes and the window of config.
func (in *inbox) swap(empty *delivery, config *Config, calm bool) *delivery {
	empty.requests, empty.marks = empty.requests[:0], empty.marks[:0]
	if empty.skipped > 0 || len(empty.overflow) != len(config.Classes) {
		empty.overflow, empty.skipped = make([]measured, len(config.Classes)), 0
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	full := in.filling
	in.filling, in.slot, in.calm = empty, config.Window/windowSlots, calm
	return full
}
