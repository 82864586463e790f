// Package eager has locks that are held for microseconds, by goroutines that would
// lose many times that by sleeping and being woken. One waiter spins for longer than
// it would on a [sync.Mutex]. The others sleep, so a busy lock wastes at most one core.
package eager

import (
	"sync"
	"sync/atomic"
)

// tries take about as long as a batch of packets holds a lock.
const tries = 1 << 15

// spinner lets one goroutine at a time spin.
type spinner struct{ taken atomic.Bool }

// lock takes a lock by try if that succeeds soon, and otherwise by wait.
func (s *spinner) lock(try func() bool, wait func()) {
	if !try() && !s.spin(try) {
		wait()
	}
}

// spin reports whether try has got the lock.
func (s *spinner) spin(try func() bool) bool {
	if s.taken.Swap(true) {
		return false
	}
	defer s.taken.Store(false)
	for range tries {
		if try() {
			return true
		}
	}
	return false
}

// padding keeps what is near a lock out of the cache line that its waiters read.
type padding [64]byte

// Mutex is a [sync.Mutex] that is waited for eagerly.
type Mutex struct {
	_ padding
	sync.Mutex
	spinner
	_ padding
}

// Lock takes the lock.
func (m *Mutex) Lock() { m.lock(m.TryLock, m.Mutex.Lock) }

// RWMutex is a [sync.RWMutex] that is waited for eagerly.
type RWMutex struct {
	_ padding
	sync.RWMutex
	spinner
	_ padding
}

// Lock takes the lock alone.
func (m *RWMutex) Lock() { m.lock(m.TryLock, m.RWMutex.Lock) }

// RLock takes a share of the lock.
func (m *RWMutex) RLock() { m.lock(m.TryRLock, m.RWMutex.RLock) }
