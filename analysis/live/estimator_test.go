package live_test

import (
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/analysis/model"
)

func TestRatiosAreAbsentUntilReadyAndWithoutRequests(t *testing.T) {
	n := newNode(oneClass(1000 * packet))
	requests := zipf(1, 0, 1e4, 0.8).through(newLRU(1000 * packet))
	s := n.run(requests, 100)
	if w := s.All.Window; s.Ready || w.Measured.Ratio == nil || w.Predicted[live.Che].Ratio != nil || w.Gap != nil {
		t.Errorf("after 100 requests: ready %t, %+v; want a measurement and no prediction", s.Ready, w)
	}
	near(t, "hits expected so far", s.All.Total.Predicted[live.Reuse].Hits.Requests, s.All.Total.Measured.Hits.Requests, 0)

	s = n.run(requests, 5000)
	if !s.Ready || s.All.Window.Predicted[live.Che].Ratio == nil {
		t.Errorf("no prediction after 5,000 requests, a tenth of a window: %+v", s.All.Window)
	}
	n.now = n.now.Add(1100 * time.Millisecond)
	s = n.snapshot()
	if w := s.All.Window; !s.Ready || w.Measured.Ratio != nil || w.Predicted[live.Che].Ratio != nil || w.WhatIf != nil {
		t.Errorf("a window after the last request: ready %t, %+v; want it ready, without ratios", s.Ready, w)
	}
}

func TestCharacteristicTimeIsInRequestsAndSeconds(t *testing.T) {
	n := newNode(modelsOnly(oneClass(1000 * packet)))
	times := n.run(zipf(1, 0, 1e4, 0.8), 100_000).Pools[0].Time
	want := model.Zipf(1e4, 0.8).Time(model.LRU, 1000)
	near(t, "che", times[live.Che].Requests/want, 1, 0.02)
	near(t, "reuse", times[live.Reuse].Requests/want, 1, 0.05)
	near(t, "seconds", times[live.Che].Seconds/(want*n.pace.Seconds()), 1, 0.02)

	if times := newNode(modelsOnly(oneClass(1001*packet))).run(zipf(1, 0, 1000, 0.8), 50_000).Pools[0].Time; len(times) > 0 {
		t.Errorf("characteristic times %v although everything fits", times)
	}
}

func TestPredictionsHoldRightAfterAPause(t *testing.T) {
	n := newNode(modelsOnly(oneClass(1000 * packet)))
	requests := zipf(1, 0, 1e4, 0.8).through(newLRU(1000 * packet))
	for range 4 {
		before := n.run(requests, 10_000)
		n.now = n.now.Add(time.Hour)
		n.snapshot()
		agree(t, before.All.Total, n.run(requests, 10_000).All.Total, live.Che, live.Reuse)
	}
}

func TestPredictionsFollowAShiftInPopularity(t *testing.T) {
	n, store := newNode(modelsOnly(oneClass(1000*packet))), newLRU(1000*packet)
	n.pace = 100 * time.Microsecond
	before := n.run(zipf(1, 0, 900, 1.2).through(store), 50_000) // everything fits
	shifted := zipf(2, 500, 1e5, 0.8).through(store)
	during := n.run(shifted, 30_000)
	agree(t, before.All.Total, during.All.Total, live.Reuse)
	agree(t, during.All.Total, n.run(shifted, 30_000).All.Total, live.Che, live.Reuse)
}

func TestAStoreThatEvictsWronglyLeavesAnUnexplainedGap(t *testing.T) {
	users, store := zipf(1, 0, 1e4, 0.8), newLRU(1000*packet)
	gap := newNode(oneClass(1000*packet)).run(func() analysis.Request {
		r := users()
		if store.order.Contains(r.Key) { // a hit does not make it recent
			return r
		}
		return store.serve(r)
	}, 60_000).All.Window.Gap
	near(t, "FIFO less LRU", gap.Unexplained, 0.3942-0.4367, 0.007)
	if gap.Uncertainty > 0.01 {
		t.Errorf("the uncertainty of %.4f hides the fault", gap.Uncertainty)
	}
}

func TestStaleAndUncacheableRequestsAreExplained(t *testing.T) {
	users, store, count := zipf(1, 0, 1e4, 0.8), newLRU(1000*packet), 0
	gap := newNode(oneClass(1000*packet)).run(func() analysis.Request {
		r := users()
		count++
		switch count % 10 {
		case 0:
			r.Size, r.Charge, r.Outcome = 0, 0, analysis.Miss
		case 1:
			r.Charge, r.Outcome = 0, analysis.Aggregated
		default:
			r = store.serve(r)
			if r.Outcome.Hit() && count%10 == 2 {
				r.Outcome = analysis.Stale
			}
		}
		return r
	}, 60_000).All.Window.Gap
	near(t, "stale", gap.Stale, 0.04367, 0.003)
	near(t, "total", gap.Total, -0.04367, 0.005)
	near(t, "unexplained", gap.Unexplained, 0, 0.002)
}

func TestAFloodOfHitsIsStudiedInPartUntilItChanges(t *testing.T) {
	n, store := newNode(oneClass(2000*packet)), newLRU(2000*packet)
	n.pace = time.Microsecond
	flood := n.run(zipf(1, 0, 1000, 0).through(store), 300_000)
	if flood.Skipped < 100_000 {
		t.Errorf("only %d of 300,000 requests were skipped", flood.Skipped)
	}
	agree(t, live.Period{}, flood.All.Total, live.Che, live.Reuse)
	near(t, "hit ratio at a quarter of the size", flood.All.Total.WhatIf[4].Ratio.Requests, 0.5, 0.01)

	after := n.run(zipf(2, 0, 1e6, 0.8).through(store), 100_000)
	if skipped := after.Skipped - flood.Skipped; skipped > 4096 {
		t.Errorf("%d requests were skipped after the traffic changed", skipped)
	}
	ratios := between(flood.All.Total, after.All.Total)
	near(t, "reuse after the change", ratios[live.Reuse].Requests, ratios[""].Requests, 0.01)
}

func TestRunRefreshesSeveralTimesAWindow(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e := live.New(oneClass(1000 * packet))
		defer inBackground(e)()
		synctest.Wait()
		e.Observe(time.Now(), zipf(1, 0, 1e4, 0.8).take(10))
		time.Sleep(300 * time.Millisecond)
		near(t, "requests in the window", e.Snapshot().All.Window.Traffic.Requests, 10, 0)
		time.Sleep(1100 * time.Millisecond)
		near(t, "requests a window later", e.Snapshot().All.Window.Traffic.Requests, 0, 0)
	})
}

func TestConcurrentObserversLoseNoRequest(t *testing.T) {
	const observers, each = 4, 1 << 16
	config := oneClass(1000 * packet)
	e := live.New(config)
	defer inBackground(e)()
	var observing sync.WaitGroup
	for seed := range uint64(observers) {
		requests := zipf(seed, 0, 1e4, 0.8).take(each)
		observing.Go(func() {
			for batch := range slices.Chunk(requests, batchLength) {
				e.Observe(time.Now(), batch)
			}
		})
	}
	observing.Go(func() { e.Reconfigure(config) })
	observing.Wait()
	e.Refresh(time.Now())
	total := e.Snapshot().All.Total
	near(t, "requests", total.Traffic.Requests, observers*each, 0)
	near(t, "che", total.Predicted[live.Che].Ratio.Requests, 0.4367, 0.02)
}
