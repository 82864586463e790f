package papers

import (
	"cmp"
	"fmt"

	"github.com/chestore/chestore/analysis/plan"
	"github.com/chestore/chestore/analysis/plot"
)

// A Paper is one paper's results, recomputed.
type Paper struct {
	Name   string       `json:"name"` // short, for file names
	Title  string       `json:"title"`
	Table  plan.Table   `json:"table"`
	Charts []plot.Chart `json:"charts"`
}

// Redraw computes all four.
func Redraw() ([]Paper, error) {
	var papers []Paper
	for _, redraw := range []func(*drawing){trafficMix, tradeoff, aggregationTree, loopedReplacement} {
		var d drawing
		redraw(&d)
		if d.err != nil {
			return nil, fmt.Errorf("%s: %w", d.Name, d.err)
		}
		papers = append(papers, d.Paper)
	}
	return papers, nil
}

// A drawing is a paper in the making. It keeps the first error, so that the
// recipes read straight through.
type drawing struct {
	Paper
	err error
}

func (d *drawing) check(err error) { d.err = cmp.Or(d.err, err) }

// panel takes one chart of a sweep as the next figure.
func (d *drawing) panel(title string, index int, sweep func() ([]plot.Chart, error)) {
	charts, err := sweep()
	d.check(err)
	if err == nil {
		charts[index].Title = title
		d.Charts = append(d.Charts, charts[index])
	}
}

// A curve is the first series of a sweep.
type curve struct {
	name  string
	sweep func() ([]plot.Chart, error)
}

// overlay draws curves with the same catalogue size as the next figure, taking
// each from the chart of its sweep at index.
func (d *drawing) overlay(title string, index int, curves ...curve) {
	var figure plot.Chart
	for _, c := range curves {
		charts, err := c.sweep()
		d.check(err)
		if err != nil {
			return
		}
		figure.Title, figure.X, figure.Y = title, charts[index].X, charts[index].Y
		figure.Series = append(figure.Series, plot.Series{Name: c.name, Values: charts[index].Series[0].Values})
	}
	d.Charts = append(d.Charts, figure)
}

// plot draws a figure that no sweep gives; column returns each series' value at x.
func (d *drawing) plot(figure plot.Chart, names []string, column func(x float64) []float64) {
	for _, name := range names {
		figure.Series = append(figure.Series, plot.Series{Name: name})
	}
	for _, x := range figure.X.Values {
		for i, value := range column(x) {
			figure.Series[i].Values = append(figure.Series[i].Values, value)
		}
	}
	d.Charts = append(d.Charts, figure)
}

func zipf(objects, exponent float64) plan.Workload {
	return plan.Workload{Catalogue: plan.Catalogue{Objects: objects, Zipf: &exponent}}
}
