package plan

import (
	"math"
	"slices"

	"github.com/chestore/chestore/analysis/plot"
)

const curvePoints = 49

// capacities returns an axis that rises by equal factors to the size of the
// whole catalogue. It starts at one object, but no more than six decades down
// and not below least.
func (d demand) capacities(label string, least float64, points int) plot.Axis {
	all := d.all()
	volume, objectSize := all.Volume(), all.Traffic()/all.Requests()
	low := max(min(objectSize, volume/10), volume/1e6, least)
	high := max(volume, 2*low)
	axis := d.unit.axis(label)
	for i := range points {
		axis.Values = append(axis.Values, low*math.Pow(high/low, float64(i)/float64(points-1)))
	}
	return axis
}

func (u Unit) axis(label string) plot.Axis {
	if u == InObjects {
		label += " in objects"
	}
	return plot.Axis{Label: label, Bytes: u == InBytes, Log: true}
}

// extend appends a value to the chart's series of this name.
func extend(chart *plot.Chart, name string, value float64) {
	i := slices.IndexFunc(chart.Series, func(s plot.Series) bool { return s.Name == name })
	if i < 0 {
		i, chart.Series = len(chart.Series), append(chart.Series, plot.Series{Name: name})
	}
	chart.Series[i].Values = append(chart.Series[i].Values, value)
}

func (u Unit) ratioLabel() string {
	if u == InBytes {
		return "byte hit ratio"
	}
	return "hit ratio"
}

// ChartTable lays out the charts of one sweep, with a row for each point.
func ChartTable(charts []plot.Chart) Table {
	x, y := charts[0].X, charts[0].Y
	unit := InObjects
	if x.Bytes {
		unit = InBytes
	}
	t := Table{Columns: []string{x.Label}}
	if charts[0].Surface != nil {
		t.Columns = append(t.Columns, y.Label)
		for i, capacity := range x.Values {
			for j, capacity2 := range y.Values {
				row := []Cell{unit.cell(capacity), unit.cell(capacity2)}
				for _, chart := range charts {
					row = append(row, Ratio(chart.Surface[i][j]))
				}
				t.Add(row...)
			}
		}
		for _, chart := range charts {
			t.Columns = append(t.Columns, chart.Title+" "+unit.ratioLabel())
		}
		return t
	}
	for _, capacity := range x.Values {
		t.Add(unit.cell(capacity))
	}
	for _, chart := range charts {
		for _, series := range chart.Series {
			t.Columns = append(t.Columns, series.Name+" "+chart.Y.Label)
			for i, value := range series.Values {
				t.Rows[i] = append(t.Rows[i], number(value))
			}
		}
	}
	return t
}
