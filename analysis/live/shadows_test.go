package live_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/internal/policy"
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

// distant serves 10,000 requests a second from a store whose fetches take time. As in a
// daemon, a request that waits for one is seen when that ends.
func (n *node) distant(users source, store *policy.Cache[struct{}], fetchTime time.Duration, requests int) *live.Period {
	type fetch struct {
		ends    time.Time
		waiting []analysis.Request
	}
	var queue []*fetch
	pending := map[uint64]*fetch{}
	item := func(key uint64) *policy.Item {
		return &policy.Item{Key: key, Object: key, Segment: policy.Loose, Size: packet}
	}
	n.FetchTook(fetchTime)
	for range requests {
		for ; len(queue) > 0 && !queue[0].ends.After(n.now); queue = queue[1:] {
			key := queue[0].waiting[0].Key
			store.Request(item(key))
			delete(pending, key)
			n.Observe(n.now, queue[0].waiting)
		}
		r := users()
		row, _ := store.Find(r.Key)
		switch f := pending[r.Key]; {
		case row != 0:
			store.Touch(row, item(r.Key))
			r.Outcome = analysis.MemoryHit
			n.Observe(n.now, []analysis.Request{r})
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
	run := func(n *node, packets int64) *live.Period {
		return n.distant(zipf(1, 0, 1e4, 0.8), policy.NewCache[struct{}](policy.Kinds[0], packets*packet), 50*time.Millisecond, requests)
	}
	curve := run(newNode(oneClass(packets*packet)), packets).WhatIf
	for _, point := range []int{0, 3, 6, 10} {
		size := int64(curve[point].Factor * packets)
		near(t, fmt.Sprint("the curve at ", size, " packets"), curve[point].Ratio.Requests, run(measuring(), size).Measured.Ratio.Requests, 0.02)
	}
}

func TestShadowsCountTheRequestsThatWouldJoinTheirFetches(t *testing.T) {
	const packets, requests = 300, 15_000
	run := func(n *node, kind policy.Kind) *live.Period {
		// The requests are charged as under LRU, which the node runs.
		charge := int64(packet + kind.Overhead - policy.Kinds[0].Overhead)
		return n.distant(bursty(), policy.NewCache[struct{}](kind, packets*packet/charge*packet), 10*time.Millisecond, requests)
	}
	shadows := run(newNode(oneClass(packets*packet)), policy.Kinds[0]).Policies
	for _, kind := range policy.Kinds {
		near(t, kind.Name, shadows[live.Policy(kind.Name)].Ratio.Requests, run(measuring(), kind).Measured.Ratio.Requests, 0.01)
	}
}
