package live_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
)

// fresh serves requests that must be fresh from an LRU whose packets stay so for 50 ms.
func (n *node) fresh(users source, packets int64) source {
	const freshness = 50 * time.Millisecond
	store, fetched := newLRU(packets*packet), map[uint64]time.Time{}
	return func() analysis.Request {
		r := store.serve(users())
		r.Traits, r.FreshMillis = analysis.MustBeFresh, uint32(freshness.Milliseconds())
		if r.Outcome.Hit() && n.now.Sub(fetched[r.Key]) >= freshness {
			r.Outcome = analysis.Stale
		}
		if !r.Outcome.Hit() {
			fetched[r.Key] = n.now
		}
		return r
	}
}

func TestWhatIfLeavesOutWhatWouldBeStale(t *testing.T) {
	const packets, requests = 2000, 60_000
	own := newNode(oneClass(packets * packet))
	curve := own.run(own.fresh(zipf(1, 0, 1e4, 0.8), packets), requests).All.Total.WhatIf
	for point := range curve {
		size := int64(curve[point].Factor * packets)
		other := measuring()
		measured := other.run(other.fresh(zipf(1, 0, 1e4, 0.8), size), requests).All.Total.Measured.Ratio.Requests
		near(t, fmt.Sprint("the curve at ", size, " packets"), curve[point].Ratio.Requests, measured, 0.02)
	}
}

func TestDeclinedWritesExplainTheirMissesAndNoMore(t *testing.T) {
	for _, told := range []bool{true, false} {
		n, users, store := newNode(oneClass(1000*packet)), zipf(1, 0, 1e4, 0.8), newLRU(1000*packet)
		gap := n.run(func() analysis.Request {
			r := users()
			if r.Key%4 != 0 {
				return store.serve(r)
			}
			r.Outcome = analysis.Miss
			if told {
				n.Declined(1)
			}
			return r
		}, 30_000).All.Total.Gap
		explained, unexplained := gap.Declined, -gap.Unexplained
		if !told {
			explained, unexplained = unexplained, explained
		}
		if explained < 0.03 || unexplained != 0 {
			t.Errorf("told of them: %v, the gap is %+v", told, gap)
		}
	}
}

// distant serves requests from an LRU whose fetches take 50 ms. As in a daemon, a request
// that waits for one is seen when that ends.
func (n *node) distant(users source, packets int64, requests int) *live.Period {
	const fetchTime = 50 * time.Millisecond
	type fetch struct {
		ends    time.Time
		waiting []analysis.Request
	}
	var queue []*fetch
	store, pending := newLRU(packets*packet), map[uint64]*fetch{}
	n.FetchTook(fetchTime)
	for range requests {
		for ; len(queue) > 0 && !queue[0].ends.After(n.now); queue = queue[1:] {
			key := queue[0].waiting[0].Key
			store.request(key, packet)
			delete(pending, key)
			n.Observe(n.now, queue[0].waiting)
		}
		r := users()
		switch f := pending[r.Key]; {
		case store.order.Contains(r.Key):
			n.Observe(n.now, []analysis.Request{store.serve(r)})
		case f != nil:
			r.Outcome = analysis.Aggregated
			f.waiting = append(f.waiting, r)
		default:
			r.Outcome = analysis.Miss
			pending[r.Key] = &fetch{n.now.Add(fetchTime), []analysis.Request{r}}
			queue = append(queue, pending[r.Key])
		}
		n.now = n.now.Add(100 * time.Microsecond)
	}
	return &n.snapshot().All.Total
}

func TestWhatIfCountsTheRequestsThatWouldJoinSlowFetches(t *testing.T) {
	const packets, requests = 2000, 30_000
	run := func(n *node, packets int64) *live.Period { return n.distant(zipf(1, 0, 1e4, 0.8), packets, requests) }
	curve := run(newNode(oneClass(packets*packet)), packets).WhatIf
	for _, point := range []int{0, 3, 6, 10} {
		size := int64(curve[point].Factor * packets)
		near(t, fmt.Sprint("the curve at ", size, " packets"), curve[point].Ratio.Requests, run(measuring(), size).Measured.Ratio.Requests, 0.02)
	}
}
