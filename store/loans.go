package store

import (
	"slices"
	"sync"
	"sync/atomic"
)

// loans are the batches of hits whose packets are being read with no lock held.
type loans struct {
	mu      sync.Mutex
	batches [][]Hit
	// count is that of the batches, which is mostly 0 when a packet is evicted.
	count atomic.Int32
}

// Lend keeps the Wire of some hits valid whatever becomes of the store, so that
// they can go to a socket after the caller's lock is released. It may run
// whenever Find may. The hits must stay as they are until [Store.Return].
func (s *Store) Lend(hits []Hit) {
	if len(hits) == 0 {
		return
	}
	l := s.table.loans
	l.mu.Lock()
	defer l.mu.Unlock()
	l.batches = append(l.batches, hits)
	l.count.Add(1)
}

// Return ends a loan. It may run at any time.
func (s *Store) Return(hits []Hit) {
	if len(hits) == 0 {
		return
	}
	l := s.table.loans
	l.mu.Lock()
	defer l.mu.Unlock()
	l.batches = slices.DeleteFunc(l.batches, func(lent []Hit) bool { return &lent[0] == &hits[0] })
	l.count.Store(int32(len(l.batches)))
}

// has reports whether the packet that starts at an address is on loan. There is
// at most a batch for each core to look through.
func (l *loans) has(packet *byte) bool {
	if l.count.Load() == 0 {
		return false
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, hits := range l.batches {
		for i := range hits {
			if &hits[i].Wire[0] == packet {
				return true
			}
		}
	}
	return false
}
