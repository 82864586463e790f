package live_test

import (
	"context"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
)

func (s source) take(count int) []analysis.Request {
	requests := make([]analysis.Request, count)
	for i := range requests {
		requests[i] = s()
	}
	return requests
}

// BenchmarkWholeAnalysis is the cost of a request, with all of the background
// work, on a node that serves a million a second and is scraped every second.
func BenchmarkWholeAnalysis(b *testing.B) {
	for _, c := range []struct {
		objects  uint64
		exponent float64
		packets  int64
		window   time.Duration
	}{
		{1e4, 0, 2e5, time.Minute},
		{1e4, 0.8, 2e5, time.Minute},
		{1e4, 0.8, 1e3, time.Minute},
		{1e4, 0.8, 1e3, time.Second},
		{1e5, 0, 2e5, time.Minute},
		{1e7, 0.8, 1e6, time.Minute},
	} {
		b.Run(fmt.Sprintf("N=%d,zipf=%g,C=%d,window=%v", c.objects, c.exponent, c.packets, c.window), func(b *testing.B) {
			requests := zipf(1, 0, c.objects, c.exponent).take(1 << 22)
			config := oneClass(c.packets * packet)
			config.Window = c.window
			n := newNode(config)
			i := 0
			for ; b.Loop(); i += batchLength {
				n.now = n.now.Add(batchLength * time.Microsecond)
				n.Observe(n.now, requests[i%len(requests):][:batchLength])
				if i%(1<<20) == 0 {
					n.Refresh(n.now)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(i), "ns/request")
		})
	}
}

// BenchmarkObserve is what the faces pay for a request, from all cores at once.
func BenchmarkObserve(b *testing.B) {
	e := live.New(oneClass(1000 * packet))
	defer inBackground(e)()
	batch := zipf(1, 0, 1e4, 0.8).take(batchLength)
	b.ReportAllocs()
	b.ResetTimer()
	b.RunParallel(func(pb *testing.PB) {
		for i := 0; pb.Next(); i++ {
			if i%batchLength == 0 {
				e.Observe(time.Now(), batch)
			}
		}
	})
}

// BenchmarkRefresh is the cost of a scrape that finds a few new requests.
func BenchmarkRefresh(b *testing.B) {
	requests := zipf(1, 0, 1e6, 0.8)
	n := newNode(oneClass(1e4 * packet))
	n.run(requests, 1e6)
	for b.Loop() {
		n.run(requests, 10)
	}
}

// inBackground starts e.Run, and returns what stops it.
func inBackground(e *live.Estimator) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { e.Run(ctx) })
	return func() {
		cancel()
		running.Wait()
	}
}
