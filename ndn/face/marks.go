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
	due atomic.Bool
	// lookAt is the face's total of bytes before which its queue cannot be long.
	lookAt atomic.Uint64

	mu        sync.Mutex
	bytesSeen uint64 // the face's total at the last look
	lookedAt  time.Time
	next      time.Time // zero while the queue is short
	marks     int
}

// take reports whether the packet in hand is to be marked.
func (m *marker) take() bool { return m.due.Load() && m.due.Swap(false) }

// watch looks at a face's queue, if that is due.
func (m *marker) watch(f *Face, queue *outbox) {
	if f.out.bytes.Load() < m.lookAt.Load() || !f.MarksCongestion() || !m.mu.TryLock() {
		return
	}
	defer m.mu.Unlock()
	now := time.Now()
	if now.Sub(m.lookedAt) < lookInterval {
		return
	}
	sent, t := f.out.bytes.Load(), f.tuning.Load()
	queued := queue.backlog(t.MarkThreshold)
	m.observe(now, sent-m.bytesSeen, queued, t)
	m.bytesSeen = sent
	m.lookAt.Store(sent + uint64(max(bytesPerLook, min(t.MarkThreshold, longQueue)-queued)))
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
