package groups

import (
	"fmt"
	"math"
	"sync"
	"testing"

	"github.com/chestore/chestore/analysis/model"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/testkit"
)

const (
	catalogue = 10_000
	// turn is how many requests a consumer sends before it waits for the others.
	turn = 10
)

// tally is the requests of a group's users, and their hits: counted, and
// expected by the daemons' own models.
type tally struct{ requests, local, group, expectedLocal, expectedGroup float64 }

func tallyOf(members []*member) (sum tally) {
	for _, m := range members {
		s := m.status()
		sum.requests += float64(s.Peers.LocalHits + s.Peers.PeerHits + s.Peers.Misses)
		sum.local += float64(s.Peers.LocalHits)
		sum.group += float64(s.Peers.LocalHits + s.Peers.PeerHits)
		sum.expectedLocal += s.Analysis.All.Total.Group.PredictedLocal.Hits.Requests
		sum.expectedGroup += s.Analysis.All.Total.Group.PredictedGroup.Hits.Requests
	}
	return sum
}

// ratiosSince is the hits between two tallies, as shares of the requests.
func (a tally) ratiosSince(b tally) tally {
	n := a.requests - b.requests
	return tally{n, (a.local - b.local) / n, (a.group - b.group) / n, (a.expectedLocal - b.expectedLocal) / n, (a.expectedGroup - b.expectedGroup) / n}
}

// runInStep has all consumers ask at one rate, as the models assume, by taking
// turns that are short beside the smallest store.
func runInStep(t *testing.T, consumers []*load.Consumer, requests int) {
	for range requests / turn / len(consumers) {
		var round sync.WaitGroup
		for _, c := range consumers {
			round.Go(func() { run(t, c, turn) })
		}
		round.Wait()
		if t.Failed() {
			t.FailNow()
		}
	}
}

// chargeOfAChunk is what one chunk of the workload takes of a store's budget.
func chargeOfAChunk(t *testing.T) int64 {
	m := startGroup(t, startOrigin(t, anyPort), config.LoadSharing, 1, 1<<20)[0]
	run(t, m.consumer(zipf(0, catalogue), 1, 0), 1)
	return m.status().Memory.Bytes
}

func TestGroupsHitAsTheModelsSay(t *testing.T) {
	charge, popularity := chargeOfAChunk(t), model.Zipf(catalogue, 0.8)
	for _, c := range []struct {
		mode          config.Peering
		size, packets int
	}{
		{config.LoadSharing, 3, 500}, {config.LoadSharing, 10, 100}, {config.LoadSharing, 10, 500},
		{config.Cooperative, 3, 500}, {config.Cooperative, 10, 100}, {config.Cooperative, 10, 500}, {config.Cooperative, 10, 1000},
	} {
		// A short run does not fill a large group, which the papers' models take to be warm.
		if !testkit.Long() && c.size*c.packets > 1500 {
			continue
		}
		t.Run(fmt.Sprintf("%s,P=%d,C=%d", c.mode, c.size, c.packets), func(t *testing.T) {
			got := measure(t, c.mode, c.size, c.packets, charge)
			if c.mode == config.LoadSharing {
				testkit.Near(t, "group, by Che for the joint size", got.group, popularity.Cache(model.LRU, float64(c.size*c.packets)).HitRatio, 0.02)
			} else {
				local, group := model.Cooperative(c.size)
				testkit.Near(t, "local, by the paper", got.local, popularity.Cache(local, float64(c.packets)).HitRatio, 0.015)
				testkit.Near(t, "group, by the paper", got.group, popularity.Cache(group, float64(c.packets)).HitRatio, 0.03)
			}
			testkit.Near(t, "local, by the daemons' prediction", got.local, got.expectedLocal, 0.015)
			testkit.Near(t, "group, by the daemons' prediction", got.group, got.expectedGroup, 0.015)
		})
	}
}

// measure also checks the group's own count of its misses against the origin's.
func measure(t *testing.T, mode config.Peering, size, packets int, charge int64) tally {
	warmUp, requests := 9_000, 24_000
	if testkit.Long() {
		warmUp, requests = 100_000, 300_000
	}
	origin := startOrigin(t, anyPort)
	members := startGroup(t, origin, mode, size, int64(packets)*charge)
	var consumers []*load.Consumer
	for i, m := range members {
		consumers = append(consumers, m.consumer(zipf(i, catalogue), turn, 0))
	}
	runInStep(t, consumers, warmUp)
	before, fetched := tallyOf(members), origin.Served()["default"].Requests
	runInStep(t, consumers, requests)
	got := tallyOf(members).ratiosSince(before)
	fetched = origin.Served()["default"].Requests - fetched
	if misses := math.Round((1 - got.group) * got.requests); got.requests != float64(requests) || misses != float64(fetched) {
		t.Errorf("the group counts %v misses in %v requests, and the origin %d in %d", misses, got.requests, fetched, requests)
	}
	return got
}
