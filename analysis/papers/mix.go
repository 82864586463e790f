package papers

import (
	"fmt"

	"github.com/chestore/chestore/analysis/plan"
)

// manySites makes the misses of level 1 independent, as the paper takes them to be.
const manySites = 1e9

func trafficMix(d *drawing) {
	d.Name = "traffic-mix"
	d.Title = "Fricker, Robert, Roberts and Sbihi: Impact of Traffic Mix on Caching Performance in a Content-Centric Network"
	var single, mixed []curve
	for _, exponent := range []float64{1.2, 0.8} {
		for _, policy := range []string{"lfu", "lru"} {
			name := fmt.Sprintf("%s, Zipf %g", policy, exponent)
			single = append(single, curve{name, plan.Hit{Workload: zipf(1e4, exponent), Policy: policy}.Sweep})
			mixed = append(mixed, curve{name, plan.Hit{Workload: mixOf("2011", exponent), Policy: policy}.Sweep})
		}
	}
	d.overlay("Figure 5: 10,000 objects", 0, single...)
	d.panel("Figure 6, Zipf 0.8", 0, plan.Hit{Workload: zipf(1e4, 0.8), Sites: manySites}.Contours)
	d.overlay("Figure 7: the 2011 mix, by VoD's exponent", 0, mixed...)
	mix := plan.Hit{Workload: mixOf("2011", 0.8)}
	d.panel("Figure 8: hits by class", 0, mix.Sweep)
	d.panel("Figure 9: occupancy by class", 1, mix.Sweep)
	const vodPanel = 4
	d.panel("Figure 10, VoD in the mix", vodPanel, mix.Contours)

	d.Table.Columns = []string{"year", "vod zipf", "level 1", "saved by level 1", "paper", "saved by both", "paper both"}
	for _, row := range []struct {
		year        string
		exponent    float64
		only        string
		first, both float64 // the paper's
	}{
		{"2011", 0.8, "", 0.17, 0.50}, {"2011", 1.2, "", 0.24, 0.50}, {"2011", 0.8, "vod", 0.23, 0.58},
		{"2015", 0.8, "", 0.27, 0.59}, {"2015", 1.2, "", 0.36, 0.59}, {"2015", 0.8, "vod", 0.37, 0.61},
	} {
		r, err := plan.Hit{Workload: mixOf(row.year, row.exponent), Only: row.only, Capacity: plan.Bytes(1e12), Capacity2: plan.Bytes(100e12)}.Solve()
		d.check(err)
		if err != nil {
			return
		}
		use := map[string]string{"": "shared", "vod": "vod only"}[row.only]
		d.Table.Add(plan.Text(row.year), plan.Fixed(row.exponent, 1), plan.Text(use),
			plan.Ratio(r.Levels[0].ByteHitRatio), plan.Fixed(row.first, 2), plan.Ratio(r.ByteHitRatio), plan.Fixed(row.both, 2))
	}
}

func mixOf(year string, vodExponent float64) plan.Workload {
	return plan.Workload{Mix: year, Catalogue: plan.Catalogue{Zipf: &vodExponent}}
}
