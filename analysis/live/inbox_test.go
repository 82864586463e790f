package live

import (
	"math"
	"testing"
	"time"

	"github.com/chestore/chestore/analysis"
)

func TestObserveNeitherWaitsNorAllocatesWhileTheModelsAreStuck(t *testing.T) {
	e := New(Config{Pools: []analysis.Pool{{Memory: 1 << 20}}, Classes: []analysis.Class{{Name: "default"}}})
	e.running.Store(true)
	now, next, batch := time.Unix(1e9, 0), uint64(0), make([]analysis.Request, 64)
	observe := func() {
		for i := range batch { // every name twice, so that half should hit
			batch[i] = analysis.Request{Key: next / 2, Object: next / 2, Size: 10, Charge: 100}
			next++
		}
		e.Observe(now, batch)
	}
	e.mu.Lock()
	if allocations := testing.AllocsPerRun(1, func() {
		for range inboxRequests / len(batch) {
			observe()
		}
	}); allocations > 0 {
		t.Errorf("Observe allocated %g times", allocations)
	}
	e.mu.Unlock()

	e.Refresh(now)
	s := e.Snapshot()
	if got := s.All.Total.Traffic.Requests; got != float64(next) || s.Skipped != next-inboxRequests {
		t.Errorf("measured %g of %d requests, and skipped %d", got, next, s.Skipped)
	}
	if got := s.All.Total.Predicted[Reuse].Ratio.Requests; math.Abs(got-0.5) > 1e-6 {
		t.Errorf("predicted %g, skipped requests included, want 0.5", got)
	}
}
