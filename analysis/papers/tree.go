package papers

import (
	"fmt"

	"github.com/chestore/chestore/analysis/plan"
	"github.com/chestore/chestore/analysis/plot"
)

func aggregationTree(d *drawing) {
	d.Name = "aggregation-tree"
	d.Title = "Ardelius, Grönvall, Westberg and Arvidsson: On the Effects of Caching in Access Aggregation Networks"
	tree := func(w plan.Workload, policy string, levels int, capacity plan.Capacity) plan.Tree {
		q := plan.DefaultTree()
		q.Workload, q.Policy, q.Levels, q.Capacity = w, policy, levels, capacity
		return q
	}
	solve := func(q plan.Tree) plan.TreeResult {
		r, err := q.Solve()
		d.check(err)
		if err != nil {
			r.Levels = make([]plan.TreeLevel, q.Levels)
		}
		return r
	}
	ratio := plot.Axis{Label: "hit ratio"}
	d.plot(plot.Chart{
		Title: "Figure 2: three levels, Zipf 0.7", Y: ratio,
		X: plot.Axis{Label: "capacity, % of the catalogue", Log: true, Values: []float64{0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 7, 10}},
	}, []string{"lfu, 100k objects", "lru, 100k objects", "lfu, 1k objects", "lru, 1k objects"}, func(percent float64) (column []float64) {
		for _, objects := range []float64{1e5, 1e3} {
			for _, policy := range []string{"lfu", "lru"} {
				column = append(column, solve(tree(zipf(objects, 0.7), policy, 3, plan.Objects(objects*percent/100))).HitRatio)
			}
		}
		return column
	})
	lfu, lru := solve(tree(zipf(1e5, 0.7), "lfu", 10, plan.Objects(100))), solve(tree(zipf(1e5, 0.7), "lru", 10, plan.Objects(100)))
	d.plot(plot.Chart{
		Title: "Figure 3: ten levels of 0.1% of 100k objects", Y: ratio,
		X: plot.Axis{Label: "level", Values: []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}},
	}, []string{"lfu", "lru"}, func(level float64) []float64 {
		return []float64{lfu.Levels[int(level)-1].HitRatio, lru.Levels[int(level)-1].HitRatio}
	})

	d.Table.Columns = []string{"capacity", "source", "leaf", "middle", "root", "total"}
	for _, row := range []struct {
		gigabytes, items float64
		paper            [4]float64
	}{
		{256, 364, [4]float64{0.376, 0.223, 0.184, 0.604}},
		{360, 512, [4]float64{0.448, 0.264, 0.218, 0.683}},
		{512, 728, [4]float64{0.523, 0.315, 0.260, 0.758}},
	} {
		size := plan.Text(fmt.Sprintf("%g GB", row.gigabytes))
		q := tree(zipf(3518, 0.8), "lru", 3, plan.Objects(row.items))
		for _, source := range []string{"Che", "equation 10"} {
			r := solve(q)
			d.Table.Add(size, plan.Text(source),
				plan.Ratio(r.Levels[0].HitRatio), plan.Ratio(r.Levels[1].HitRatio), plan.Ratio(r.Levels[2].HitRatio), plan.Ratio(r.HitRatio))
			q.Equation10 = true
		}
		d.Table.Add(size, plan.Text("paper"),
			plan.Fixed(row.paper[0], 3), plan.Fixed(row.paper[1], 3), plan.Fixed(row.paper[2], 3), plan.Fixed(row.paper[3], 3))
	}
}
