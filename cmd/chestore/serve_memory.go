package main

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// residentBound is the most RAM that a daemon with this budget is meant to take.
func residentBound(budget int64) int64 { return budget + budget/10 + 64<<20 }

// memoryLimit is Go's memory limit for a budget, when the process cannot do
// with less than needed.
//
// It leaves room under [residentBound] for the program's own pages, which Go
// does not count. A limit below what is needed would free
// nothing and keep the collector running, so the limit gives way to a flash
// index, a full PIT or thousands of faces. The collector aims 3% under its
// limit, so only 1% and the 2 MiB are room for garbage. Collecting that often is cheap,
// because the store and the index hold no pointers.
func memoryLimit(budget, needed int64) int64 {
	return max(budget+budget/16+32<<20, needed+needed/25+2<<20)
}

// neededMemory is what the runtime holds, less the garbage and the free pages.
func neededMemory() int64 {
	samples := []metrics.Sample{
		{Name: "/gc/heap/live:bytes"},
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/objects:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	needed := samples[0].Value.Uint64() + samples[1].Value.Uint64()
	for _, s := range samples[2:] {
		needed -= s.Value.Uint64()
	}
	return int64(needed)
}

// memoryGovernor keeps Go's memory limit in step with the budget, unless the
// operator has set GOMEMLIMIT.
type memoryGovernor struct {
	mu     sync.Mutex
	budget int64
}

// setBudget returns what a smaller budget has freed to the system at once.
func (g *memoryGovernor) setBudget(budget int64) {
	g.mu.Lock()
	shrunk := budget < g.budget
	g.budget = budget
	g.mu.Unlock()
	if shrunk {
		debug.FreeOSMemory()
	}
	g.adjust()
}

func (g *memoryGovernor) adjust() {
	g.mu.Lock()
	defer g.mu.Unlock()
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(memoryLimit(g.budget, neededMemory()))
	}
}

// follow adjusts the limit after each collection until ctx ends. It learns of
// one from the clean-up of an object that is garbage from the start.
func (g *memoryGovernor) follow(ctx context.Context) {
	runtime.AddCleanup(new([32]byte), func(ctx context.Context) {
		if ctx.Err() == nil {
			g.adjust()
			g.follow(ctx)
		}
	}, ctx)
}
