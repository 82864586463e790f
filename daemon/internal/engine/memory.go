package engine

import (
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
)

// memoryStep is how many packets are moved or dropped between chances to forward.
const memoryStep = 2048

// Memory is the memory tier; see [store.Store].
type Memory interface {
	FindAll(now time.Time, interests []*ndn.Interest, hits []store.Hit) []store.Hit
	Find(now time.Time, interest *ndn.Interest, hit *store.Hit) store.Result
	Touch(hits []store.Hit)
	Lend(hits []store.Hit)
	Return(hits []store.Hit)
	InsertAll(now time.Time, offers []store.Offer)
	Remove(name ndn.Name)
	Charge(size int) int
	Looped(name ndn.Name) bool

	Usage(class int) store.Usage
	Evictions() uint64
	Erase(prefix ndn.Name, limit int) int
	Resize(budgets []int64)
	BeginRearranging(p store.Policy, layout store.Layout, classOf func(ndn.Name) uint8) error
	BeginSwitching(pool int, p store.Policy, classOf func(ndn.Name) uint8) error
	Trim(limit int) (done bool)
}

// MemoryUsage is what each class holds, and how many packets have been evicted.
func (f *Forwarder) MemoryUsage() (byClass []store.Usage, evictions uint64) {
	f.mu.RLock()
	defer f.mu.RUnlock()
	f.memoryMu.RLock()
	defer f.memoryMu.RUnlock()
	for class := range f.classes {
		byClass = append(byClass, f.memory.Usage(class))
	}
	return byClass, f.memory.Evictions()
}

// ResizeMemory sets the pools' budgets. [Forwarder.TrimMemory] must follow.
func (f *Forwarder) ResizeMemory(budgets []int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.memoryMu.Lock()
	defer f.memoryMu.Unlock()
	f.budgets = budgets
	f.memory.Resize(budgets)
}

// UseStore sets whether both tiers take new Data, and whether they answer Interests.
func (f *Forwarder) UseStore(admit, serve bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.noAdmit, f.noServe = !admit, !serve
}

// SwitchPolicy gives a pool another policy. [Forwarder.TrimMemory] must follow.
func (f *Forwarder) SwitchPolicy(pool int, p store.Policy) error {
	f.mu.RLock()
	defer f.mu.RUnlock()
	f.memoryMu.Lock()
	defer f.memoryMu.Unlock()
	return f.memory.BeginSwitching(pool, p, f.classOf)
}

// TrimMemory moves packets to their pools and evicts down to the budgets.
func (f *Forwarder) TrimMemory() {
	for done := false; !done; {
		f.memoryMu.Lock()
		done = f.memory.Trim(memoryStep)
		f.memoryMu.Unlock()
	}
}

// EraseMemory drops up to limit packets under a prefix, and returns their number.
func (f *Forwarder) EraseMemory(prefix ndn.Name, limit int) (erased int) {
	for erased < limit {
		step := min(limit-erased, memoryStep)
		f.mu.Lock() // which waits for the batches that have yet to store what they found in flash
		f.memoryMu.Lock()
		n := f.memory.Erase(prefix, step)
		f.memoryMu.Unlock()
		f.mu.Unlock()
		erased += n
		if n < step {
			break
		}
	}
	return erased
}
