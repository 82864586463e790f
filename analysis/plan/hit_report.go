package plan

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/chestore/chestore/analysis/plot"
)

// Table has a row for each level and class, and for their totals.
func (r HitResult) Table() Table {
	t := Table{Columns: []string{"level", "class", "capacity", "occupancy", "hit ratio", "byte hit ratio"}, Notes: slices.Clone(r.Notes)}
	add := func(level string, capacity float64, total ClassResult, classes []ClassResult) {
		row := func(capacity Cell, c ClassResult) {
			t.Add(Text(level), Text(c.Name), capacity, r.Unit.cell(c.Occupancy), Ratio(c.HitRatio), Ratio(c.ByteHitRatio))
		}
		row(r.Unit.cell(capacity), total)
		if len(classes) > 1 {
			for _, class := range classes {
				row(Cell{}, class)
			}
		}
	}
	var capacity, occupancy float64
	for i, level := range r.Levels {
		add(strconv.Itoa(i+1), level.Capacity, ClassResult{allClasses, level.Ratios, level.Occupancy}, level.Classes)
		capacity, occupancy = capacity+level.Capacity, occupancy+level.Occupancy
	}
	if len(r.Levels) > 1 {
		add("both", capacity, ClassResult{allClasses, r.Ratios, occupancy}, r.Classes)
	}
	if local := r.Levels[0].LocalHitRatio; local > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("Level 1 is one node of the group; it serves %.4f of its requests without a peer.", local))
	}
	if r.Target != nil {
		needs := func(capacity *float64, where string) {
			if capacity != nil {
				t.Notes = append(t.Notes, fmt.Sprintf("A byte hit ratio of %g needs %s %s.", r.Target.ByteHitRatio, r.Unit.format(*capacity), where))
			}
		}
		needs(r.Target.Capacity, "at level 1 alone")
		needs(r.Target.Capacity2, "at level 2, behind this level 1")
	}
	return t
}

// Sweep varies the capacity of level 1. It charts the byte hit ratio and, for
// a mix, how the classes divide level 1.
func (q Hit) Sweep() ([]plot.Chart, error) {
	h, err := q.hierarchy()
	if err != nil {
		return nil, err
	}
	h.demand = h.coarse()
	x := h.capacities("capacity", h.reserved, curvePoints)
	hits := plot.Chart{Title: "Hit ratio by capacity", X: x, Y: plot.Axis{Label: h.unit.ratioLabel()}}
	shares := plot.Chart{Title: "How the classes divide the cache", X: x, Y: plot.Axis{Label: "share of level 1"}}
	for _, capacity := range x.Values {
		first, misses := h.firstLevel(capacity)
		result := h.combine(first)
		if q.Capacity2.given {
			result = h.combine(first, h.secondLevel(misses, h.capacity2))
		}
		extend(&hits, allClasses, result.ByteHitRatio)
		if len(result.Classes) > 1 {
			for i, class := range result.Classes {
				extend(&hits, class.Name, class.ByteHitRatio)
				extend(&shares, class.Name, first.Classes[i].Occupancy/capacity)
			}
		}
	}
	if shares.Series == nil {
		return []plot.Chart{hits}, nil
	}
	return []plot.Chart{hits, shares}, nil
}

// Contours varies the capacities of both levels. It charts the byte hit ratio
// of all traffic and, for a mix, of each class.
func (q Hit) Contours() ([]plot.Chart, error) {
	h, err := q.hierarchy()
	if err != nil {
		return nil, err
	}
	h.demand = h.coarse()
	const points = 21
	x, y := h.capacities("level-1 capacity", h.reserved, points), h.capacities("level-2 capacity", 0, points)
	charts := []plot.Chart{{Title: allClasses, X: x, Y: y, Surface: make([][]float64, points)}}
	if len(h.classes) > 1 {
		for _, class := range h.classes {
			charts = append(charts, plot.Chart{Title: class.Name, X: x, Y: y, Surface: make([][]float64, points)})
		}
	}
	for i, capacity := range x.Values {
		first, misses := h.firstLevel(capacity)
		for _, capacity2 := range y.Values {
			result := h.combine(first, h.secondLevel(misses, capacity2))
			charts[0].Surface[i] = append(charts[0].Surface[i], result.ByteHitRatio)
			for c, chart := range charts[1:] {
				chart.Surface[i] = append(chart.Surface[i], result.Classes[c].ByteHitRatio)
			}
		}
	}
	return charts, nil
}
