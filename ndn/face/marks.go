package face

import (
	"math"
	"sync"
	"sync/atomic"
	"time"
)

// A queue that stays long is signalled as in NFD, by the rule of CoDel (RFC
// 8289): one packet is marked after an interval, and more at ever shorter ones.
const (
	longQueue    = 64 << 10
	markInterval = 100 * time.Millisecond
	// A queue is not long if the link sends as much within shortDelay.
	shortDelay = 5 * time.Millisecond
	// Measuring a queue takes a system call, so it waits for both of these.
	bytesPerLook, lookInterval = 4 << 10, 20 * time.Millisecond
)

// marker decides when a socket's packets get a congestion mark.
type marker struct {
	due       atomic.Bool
	bytesSeen atomic.Uint64 // the face's total at the last look

	mu       sync.Mutex
	lookedAt time.Time
	next     time.Time // zero while the queue is short
	marks    int
}

// take reports whether the packet in hand is to be marked.
func (m *marker) take() bool { return m.due.Load() && m.due.Swap(false) }

// watch looks at a face's queue, if that is due.
func (m *marker) watch(f *Face, queue *outbox) {
	sent, t := f.out.bytes.Load(), f.tuning.Load()
	if sent-m.bytesSeen.Load() < bytesPerLook || !t.Marks || !m.mu.TryLock() {
		return
	}
	defer m.mu.Unlock()
	if now := time.Now(); now.Sub(m.lookedAt) >= lookInterval {
		m.observe(now, sent-m.bytesSeen.Swap(sent), queue.backlog(), t)
	}
}

// observe takes a queue's length, and the bytes that have joined it since the last time.
func (m *marker) observe(now time.Time, joined uint64, queued int, t *Tuning) {
	perShortDelay := float64(joined) * shortDelay.Seconds() / now.Sub(m.lookedAt).Seconds()
	m.lookedAt = now
	switch {
	case queued <= t.MarkThreshold || float64(queued) <= perShortDelay:
		m.next, m.marks = time.Time{}, 0
	case m.next.IsZero():
		m.next = now.Add(t.MarkInterval)
	case !now.Before(m.next):
		m.marks++
		m.next = now.Add(time.Duration(float64(t.MarkInterval) / math.Sqrt(float64(m.marks+1))))
		m.due.Store(true)
	}
}
