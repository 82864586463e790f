package web

import (
	"context"
	"sync"
	"time"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/snapshot"
)

// The history has a sample every twelfth of a window, but at most one a
// second: half an hour by default. Prometheus is for longer spans.
const (
	historyLength    = 360
	samplesPerWindow = 12
)

// history is the recent samples, oldest first.
type history struct {
	mu     sync.Mutex
	recent []snapshot.Sample
}

func (h *history) record(ctx context.Context, analysis func() *live.Snapshot) {
	for {
		window := time.Duration(analysis().WindowSeconds * float64(time.Second))
		select {
		case <-ctx.Done():
			return
		case <-time.After(max(window/samplesPerWindow, time.Second)):
		}
		h.mu.Lock()
		h.recent = append(h.recent[max(0, len(h.recent)+1-historyLength):], snapshot.SampleOf(analysis()))
		h.mu.Unlock()
	}
}

func (h *history) samples() []snapshot.Sample {
	h.mu.Lock()
	defer h.mu.Unlock()
	return append([]snapshot.Sample{}, h.recent...)
}
