package plan

import (
	"fmt"
	"slices"

	"github.com/chestore/chestore/analysis/plot"
)

// Table has a row for each design.
func (r CostResult) Table() Table {
	t := Table{Columns: []string{"scheme", "capacity", "level 2", "byte hit ratio", "bandwidth cost", "memory cost", "cost", "normalized"}}
	add := func(name string, d Design) {
		t.Add(Text(name), InBytes.cell(d.Capacity), InBytes.cell(d.Capacity2), Ratio(d.ByteHitRatio),
			number(d.BandwidthCost), number(d.MemoryCost), number(d.Cost), Ratio(d.Normalized))
	}
	for _, d := range slices.Concat([]Design{r.Optimum}, r.Peered) {
		add(d.Scheme, d)
	}
	if r.Given != nil {
		add("as given", *r.Given)
	}
	t.Notes = []string{fmt.Sprintf("Each scheme is at its cheapest capacity per site. Costs are per month; gamma is %.3g.", r.Gamma)}
	return t
}

// Sweep varies the capacity of each site, and charts each scheme's cost in
// money and normalized.
func (q Cost) Sweep() ([]plot.Chart, error) {
	m, err := q.market()
	if err != nil {
		return nil, err
	}
	x := m.demand.capacities("capacity", m.requests.Volume()/1e4, curvePoints)
	money := plot.Chart{Title: "Cost a month, in the prices' currency", X: x, Y: plot.Axis{Label: "cost", Log: true}}
	normalized := plot.Chart{Title: "Cost against that of all content at every site", X: x, Y: plot.Axis{Label: "normalized cost"}}
	for _, capacity := range x.Values {
		for _, scheme := range m.schemes() {
			d := m.design(scheme, capacity)
			extend(&money, scheme, d.Cost)
			extend(&normalized, scheme, d.Normalized)
		}
	}
	return []plot.Chart{money, normalized}, nil
}
