package plan

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/chestore/chestore/analysis/plot"
)

// Table has a row for each level, and one for the whole tree.
func (r TreeResult) Table() Table {
	t := Table{Columns: []string{
		"level", "nodes", "capacity", "occupancy", r.Unit.ratioLabel(), "redundancy", "load", "link load", "read rate", "peak device use",
	}}
	load := func(value float64) Cell {
		if r.LoadUnit == "relative" {
			return number(value)
		}
		return shownAs(withPrefix(value, strings.Replace(r.LoadUnit, "bytes", "B", 1)), value)
	}
	count := InObjects.cell
	t.Notes = []string{fmt.Sprintf("Some node holds %.1f%% of the catalogue.", 100*r.Availability)}
	var nodes float64
	for i, l := range r.Levels {
		var use Cell
		if l.PeakDeviceUse > 0 {
			use = shownAs(fmt.Sprintf("%.0f%%", 100*l.PeakDeviceUse), l.PeakDeviceUse)
		}
		if l.PeakDeviceUse > 1 {
			t.Notes = append(t.Notes, fmt.Sprintf("At peak, level %d needs a device %.1f times as fast.", i+1, l.PeakDeviceUse))
		}
		t.Add(Text(strconv.Itoa(i+1)), count(l.Nodes), r.Unit.cell(l.Capacity), r.Unit.cell(l.Occupancy),
			Ratio(l.ByteHitRatio), Ratio(l.Redundancy), load(l.Load), load(l.LinkLoad), load(l.ReadRate), use)
		nodes += l.Nodes
	}
	t.Add(Text("all"), count(nodes), Cell{}, Cell{}, Ratio(r.ByteHitRatio), Ratio(r.Redundancy), Cell{}, Cell{}, Cell{}, Cell{})
	const fewChildren = 8
	if len(r.Levels) > 1 && r.Levels[0].Nodes < fewChildren*r.Levels[1].Nodes {
		t.Notes = append(t.Notes, "Misses count as independent, which overstates the upper levels when nodes have few children: see plan hit --sites.")
	}
	if r.LoadUnit == "relative" {
		t.Notes = append(t.Notes, "Loads are per node, in multiples of what one node's clients ask for.")
	}
	return t
}

// Sweep varies the capacity of all nodes together.
func (q Tree) Sweep() ([]plot.Chart, error) {
	n, err := q.network()
	if err != nil {
		return nil, err
	}
	n.demand = n.demand.coarse()
	chart := plot.Chart{Title: "Hit ratio in the tree, by the capacity of a node", X: n.demand.capacities("capacity", 0, curvePoints), Y: plot.Axis{Label: n.demand.unit.ratioLabel()}}
	// Where the leaves hold everything, the other levels have no ratio.
	chart.X.Values = chart.X.Values[:curvePoints-1]
	for _, capacity := range chart.X.Values {
		result := n.solve(slices.Repeat([]float64{capacity}, q.Levels))
		extend(&chart, "whole tree", result.ByteHitRatio)
		for i, level := range result.Levels {
			extend(&chart, fmt.Sprintf("level %d", i+1), level.ByteHitRatio)
		}
	}
	return []plot.Chart{chart}, nil
}
