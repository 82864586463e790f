package strategy

import (
	"sync"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/chestore/chestore/internal/rtt"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

const (
	// maxMeasurements bounds the table. The least recently used gives way.
	maxMeasurements = 32768
	// wholePrefix stands for a face's ID in the record of a prefix itself.
	wholePrefix = 0

	// An answer is late after a time between these bounds that follows the round trips.
	firstTimeout, leastTimeout, mostTimeout = time.Second, 200 * time.Millisecond, time.Minute
)

// Measurements is how each next hop has done for each route's prefix. The zero
// value is empty, and it is safe for concurrent use.
type Measurements struct {
	mu      sync.Mutex
	records *simplelru.LRU[measurementKey, *measurement]
}

// measurementKey has a hash of the prefix, so that all records are of one small size.
type measurementKey struct{ prefix, face uint64 }

type measurement struct {
	used      time.Time
	roundTrip rtt.Estimator
	// lateAt is when an answer is overdue, or zero if none is awaited.
	lateAt   time.Time
	timeouts int  // since the last answer
	refused  bool // likewise
	// nextProbe is for the record of a whole prefix.
	nextProbe time.Time
}

// use finds or starts a record, and brings it up to date. It needs the mutex.
func (m *Measurements) use(now time.Time, prefix ndn.Name, face uint64, lifetime time.Duration) *measurement {
	if m.records == nil {
		m.records, _ = simplelru.NewLRU[measurementKey, *measurement](maxMeasurements, nil) // the size is valid
	}
	key := measurementKey{xxhash.Sum64(prefix), face}
	record, found := m.records.Get(key)
	if !found || now.Sub(record.used) > lifetime {
		record = new(measurement)
		m.records.Add(key, record)
	}
	if !record.lateAt.IsZero() && now.After(record.lateAt) {
		record.timeouts++
		record.lateAt = time.Time{}
	}
	record.used = now
	return record
}

// asked times one Interest at a time, so that a burst of losses is one timeout.
func (r *measurement) asked(now time.Time) {
	if !r.lateAt.IsZero() {
		return
	}
	timeout := firstTimeout
	if r.roundTrip.Known() {
		timeout = min(max(r.roundTrip.Limit(0), leastTimeout), mostTimeout)
	}
	r.lateAt = now.Add(timeout)
}

// Answered notes that a face has sent Data for an Interest that took a route of this prefix.
func (m *Measurements) Answered(prefix ndn.Name, from *face.Face, roundTrip time.Duration) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if record := m.find(prefix, from); record != nil {
		record.roundTrip.Add(roundTrip)
		record.lateAt, record.timeouts, record.refused = time.Time{}, 0, false
	}
}

// Refused notes a Nack.
func (m *Measurements) Refused(prefix ndn.Name, from *face.Face) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if record := m.find(prefix, from); record != nil {
		record.lateAt, record.refused = time.Time{}, true
	}
}

func (m *Measurements) find(prefix ndn.Name, f *face.Face) *measurement {
	if m.records == nil {
		return nil
	}
	record, _ := m.records.Peek(measurementKey{xxhash.Sum64(prefix), f.ID()})
	return record
}
