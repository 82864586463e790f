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

// watch looks at a queue, if that is due. sent is the bytes ever given to it.
func (m *marker) watch(sent uint64, queue *outbox) {
	if sent-m.bytesSeen.Load() < bytesPerLook || !m.mu.TryLock() {
		return
	}
	defer m.mu.Unlock()
	if now := time.Now(); now.Sub(m.lookedAt) >= lookInterval {
		m.observe(now, sent-m.bytesSeen.Swap(sent), queue.backlog())
	}
}

// observe takes a queue's length, and the bytes that have joined it since the last time.
func (m *marker) observe(now time.Time, joined uint64, queued int) {
	perShortDelay := float64(joined) * shortDelay.Seconds() / now.Sub(m.lookedAt).Seconds()
	m.lookedAt = now
	switch {
	case queued <= longQueue || float64(queued) <= perShortDelay:
		m.next, m.marks = time.Time{}, 0
	case m.next.IsZero():
		m.next = now.Add(markInterval)
	case !now.Before(m.next):
		m.marks++
		m.next = now.Add(time.Duration(float64(markInterval) / math.Sqrt(float64(m.marks+1))))
		m.due.Store(true)
	}
}
