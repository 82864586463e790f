package live_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/analysis/model"
)

// runGroup simulates a group of LRU caches with so many requests from each
// member's users, and returns the first member's snapshot.
func runGroup(group live.Group, packets int64, requests int) *live.Snapshot {
	config := oneClass(packets * packet)
	config.Group = group
	n, users := newNode(config), zipf(1, 0, 1e4, 0.8)
	n.pace = 2 * config.Window / time.Duration(requests)
	stores := make([]*lru, group.Size)
	for i := range stores {
		stores[i] = newLRU(packets * packet)
	}
	see := func(member int, r analysis.Request, path analysis.Path) {
		if r.Path = path; member == 0 {
			n.observe(r)
		}
	}
	for i := range requests * group.Size {
		r := users()
		member, owner := i%group.Size, int(r.Key%uint64(group.Size))
		if r.Outcome = analysis.Miss; group.Mode == live.LoadSharing && member != owner {
			see(member, r, analysis.Relayed)
		} else {
			r = stores[member].serve(r)
			see(member, r, analysis.Local)
		}
		if member != owner && !r.Outcome.Hit() {
			see(owner, stores[owner].serve(r), analysis.ForPeer)
		}
	}
	return n.snapshot()
}

func TestGroupPredictionsFollowThePaper(t *testing.T) {
	catalogue := model.Zipf(1e4, 0.8)
	for _, c := range []struct {
		size    int
		packets float64
	}{{10, 1000}, {3, 500}} {
		local, whole := model.Cooperative(c.size)
		joint := catalogue.Cache(model.LRU, c.packets*float64(c.size)).HitRatio
		for mode, want := range map[live.Mode][2]float64{
			live.LoadSharing: {joint / float64(c.size), joint},
			live.Cooperative: {catalogue.Cache(local, c.packets).HitRatio, catalogue.Cache(whole, c.packets).HitRatio},
		} {
			t.Run(fmt.Sprintf("%s,P=%d,C=%g", mode, c.size, c.packets), func(t *testing.T) {
				window := runGroup(live.Group{Mode: mode, Size: c.size}, int64(c.packets), 20_000).All.Window
				near(t, "local", window.Group.PredictedLocal.Ratio.Requests, want[0], 0.01)
				near(t, "group", window.Group.PredictedGroup.Ratio.Requests, want[1], 0.01)
				near(t, "the store's own", window.Gap.Unexplained, 0, 0.003)
			})
		}
	}
}
