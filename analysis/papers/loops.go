package papers

import (
	"fmt"

	"github.com/chestore/chestore/analysis/plan"
	"github.com/chestore/chestore/analysis/plot"
)

func loopedReplacement(d *drawing) {
	d.Name = "looped-replacement"
	d.Title = "Yamamoto, Takemasa, Koizumi and Hasegawa: On an Impact of Large Content on Packet-level Caching of Information Centric Networking"
	videos := plan.Workload{Mix: "video"}
	solve := func(meanMbps, capacity float64) plan.LoopsResult {
		q := plan.Loops{Workload: videos, Capacity: plan.Bytes(capacity)}
		q.BitRate.Mean = plan.Bandwidth(meanMbps) * plan.Mbps
		r, err := q.Solve()
		d.check(err)
		return r
	}
	// The paper states no cache size. This one puts the step where its figure has it.
	d.plot(plot.Chart{
		Title: "Figure 2, with a cache of 0.75 TB",
		X:     plot.Axis{Label: "mean bit rate before the cut, Mb/s", Values: []float64{2, 4, 6, 8, 10, 12, 14, 16, 18, 20}},
		Y:     plot.Axis{Label: "share of requests"},
	}, []string{"three-state hits", "paced hits", "three-state looped", "paced looped"}, func(mbps float64) []float64 {
		r := solve(mbps, 0.75e12)
		return []float64{r.ThreeState.HitRatio, r.Paced.HitRatio, r.ThreeState.Looped, r.Paced.Looped}
	})
	d.panel("The same videos at 15 Mb/s, and OPC", 0, plan.Loops{Workload: videos}.Sweep)

	d.Table.Columns = []string{"capacity", "paced hits", "paced looped", "three-state hits", "three-state looped", "opc hits"}
	for _, terabytes := range []float64{0.1, 1, 5} {
		r := solve(15, terabytes*1e12)
		d.Table.Add(plan.Text(fmt.Sprintf("%g TB", terabytes)), plan.Ratio(r.Paced.HitRatio), plan.Ratio(r.Paced.Looped),
			plan.Ratio(r.ThreeState.HitRatio), plan.Ratio(r.ThreeState.Looped), plan.Ratio(r.OPCHitRatio))
	}
}
