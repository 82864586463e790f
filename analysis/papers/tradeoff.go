package papers

import (
	"fmt"

	"github.com/chestore/chestore/analysis/plan"
	"github.com/chestore/chestore/analysis/plot"
)

func tradeoff(d *drawing) {
	d.Name = "memory-bandwidth"
	d.Title = "Roberts and Sbihi: Exploring the Memory-Bandwidth Tradeoff in an Information-Centric Network"
	torrents := func(pieces ...plan.Piece) plan.Hit {
		return plan.Hit{Workload: plan.Workload{Mix: "torrents", Catalogue: plan.Catalogue{Pieces: pieces}}}
	}
	head, body := plan.Piece{LastRank: 1e5, Exponent: 0.6}, plan.Piece{LastRank: 1.6e9, Exponent: 0.8}
	d.overlay("Figure 3: popularity laws", 0,
		curve{"head, body and tail", torrents().Sweep},
		curve{"head and body", torrents(head, body).Sweep},
		curve{"body alone", torrents(body).Sweep},
		curve{"head and Zipf 1.2", torrents(head, plan.Piece{LastRank: 1.6e9, Exponent: 1.2}).Sweep})

	nominal := plan.DefaultCost()
	nominal.Mix, nominal.Traffic, nominal.Peers = "torrents", 1e6*plan.Mbps, 1
	var prices, gammas []curve
	for _, price := range []float64{150, 15, 1.5} {
		q := nominal
		q.BandwidthPrice = price
		prices = append(prices, curve{fmt.Sprintf("$%g per Mb/s", price), q.Sweep})
	}
	for _, gamma := range []float64{100, 10, 1, 0.1, 0.01} {
		q := nominal
		q.Gamma = gamma
		gammas = append(gammas, curve{fmt.Sprintf("Γ = %g", gamma), q.Sweep})
	}
	d.overlay("Figure 7: dollars a month", 0, prices...)
	d.overlay("Figure 8a: normalized", 1, gammas...)
	if d.err == nil {
		d.Charts[len(d.Charts)-1].Y.Log = true
	}
	cooperation(d)

	r, err := nominal.Solve()
	d.check(err)
	d.Table.Columns = []string{"at the optimum", "here", "paper"}
	d.Table.Add(plan.Text("capacity, TB"), plan.Fixed(r.Optimum.Capacity/1e12, 0), plan.Fixed(200, 0))
	d.Table.Add(plan.Text("$M a month"), plan.Fixed(r.Optimum.Cost/1e6, 2), plan.Fixed(7.5, 1))
	d.Table.Add(plan.Text("hit ratio"), plan.Ratio(r.Optimum.ByteHitRatio), plan.Text("0.80 in section IV, 0.70 in section VI"))
}

func cooperation(d *drawing) {
	d.plot(plot.Chart{
		Title: "Figure 10a: 10 cooperative peers",
		X:     plot.Axis{Label: "capacity in objects", Log: true, Values: []float64{10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000}},
		Y:     plot.Axis{Label: "hit ratio"},
	}, []string{"local or peer", "local"}, func(capacity float64) []float64 {
		r, err := plan.Hit{Workload: zipf(1e4, 0.8), Capacity: plan.Objects(capacity), Peering: "cooperative", Peers: 10}.Solve()
		d.check(err)
		if err != nil {
			return nil
		}
		return []float64{r.HitRatio, r.Levels[0].LocalHitRatio}
	})
}
