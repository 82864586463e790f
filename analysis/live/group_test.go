package live_test

import (
	"fmt"
	"testing"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
)

// runGroup simulates a group of LRU caches. It returns the first member's prediction,
// and the shares of its users' requests that hit there and anywhere.
func runGroup(group live.Group, packets int64, users source, memberOf func(request int) int) (predicted *live.GroupPeriod, local, anywhere float64) {
	config := oneClass(packets * packet)
	config.Group = group
	config.Owns = func(key, _ uint64, _ uint32) bool { return key%uint64(group.Size) == 0 }
	n, stores := newNode(config), make([]*lru, group.Size)
	for i := range stores {
		stores[i] = newLRU(packets * packet)
	}
	see := func(member int, r analysis.Request, path analysis.Path) {
		r.Path = path
		if member == 0 {
			n.observe(r)
		}
	}
	var requests float64
	for i := range 20_000 * group.Size {
		r := users()
		member, owner := memberOf(i)%group.Size, int(r.Key%uint64(group.Size))
		r.Outcome = analysis.Miss
		if group.Mode == live.LoadSharing && member != owner {
			see(member, r, analysis.Relayed)
		} else {
			r = stores[member].serve(r)
			see(member, r, analysis.Local)
		}
		hitHere := r.Outcome.Hit()
		if member != owner && !hitHere {
			r = stores[owner].serve(r)
			see(owner, r, analysis.ForPeer)
		}
		if member == 0 {
			requests++
			if hitHere {
				local++
			}
			if r.Outcome.Hit() {
				anywhere++
			}
		}
	}
	return n.snapshot().All.Total.Group, local / requests, anywhere / requests
}

// inPairs makes each request twice, as two users who follow each other do.
func (s source) inPairs() source {
	var latest analysis.Request
	var again bool
	return func() analysis.Request {
		if !again {
			latest = s()
		}
		again = !again
		return latest
	}
}

func TestGroupPredictionsMatchSimulatedGroups(t *testing.T) {
	inTurn := func(request int) int { return request }
	for _, mode := range []live.Mode{live.LoadSharing, live.Cooperative} {
		for name, c := range map[string]struct {
			size     int
			users    source
			memberOf func(request int) int
		}{
			"independent users":          {10, zipf(1, 0, 1e4, 0.8), inTurn},
			"users who follow others":    {3, zipf(1, 0, 1e4, 0.8).inPairs(), inTurn},
			"one with most of the users": {3, zipf(1, 0, 1e4, 0.8), func(request int) int { return max(request%6-3, 0) }},
			"all users at a single one":  {3, zipf(1, 0, 1e4, 0.8), func(int) int { return 0 }},
		} {
			t.Run(fmt.Sprint(mode, ", ", name), func(t *testing.T) {
				predicted, local, anywhere := runGroup(live.Group{Mode: mode, Size: c.size}, 500, c.users, c.memberOf)
				near(t, "local", predicted.PredictedLocal.Ratio.Requests, local, 0.005)
				near(t, "group", predicted.PredictedGroup.Ratio.Requests, anywhere, 0.02)
			})
		}
	}
}
