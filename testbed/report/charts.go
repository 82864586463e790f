package report

import (
	"slices"
	"strings"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/analysis/plot"
)

// Charts sets the predictions, as curves, against the measurements, as points,
// over the first key that the sweep varies. There is a panel for each level and
// each combination of the other keys. With no such key, one panel has the levels side by side.
func (s Summary) Charts() (charts []plot.Chart) {
	varied := s.variedKeys()
	if len(varied) == 0 {
		return []plot.Chart{s.chart("Predicted and measured hit ratio", "", Point.place)}
	}
	keys, _ := splitSettings(s[0].Settings)
	oneLevel := !slices.ContainsFunc(s, func(p Point) bool { return p.Scope == WholeLevel && p.Level != s[0].Level })
	var titles []string
	panels := map[string]Summary{}
	for _, p := range s {
		if oneLevel && p.Scope == Network {
			continue // it would repeat the level
		}
		title := p.place()
		for _, i := range varied[1:] {
			title += ", " + p.Settings[i]
		}
		if panels[title] == nil {
			titles = append(titles, title)
		}
		panels[title] = append(panels[title], p)
	}
	for _, title := range titles {
		charts = append(charts, panels[title].chart("Hit ratio: "+title, keys[varied[0]], func(p Point) string {
			_, value, _ := strings.Cut(p.Settings[varied[0]], "=")
			return value
		}))
	}
	return charts
}

// variedKeys returns the indexes of the settings that have several values.
func (s Summary) variedKeys() (varied []int) {
	for i := 0; len(s) > 0 && i < len(s[0].Settings); i++ {
		if slices.ContainsFunc(s, func(p Point) bool { return p.Settings[i] != s[0].Settings[i] }) {
			varied = append(varied, i)
		}
	}
	return varied
}

func (s Summary) chart(title, xLabel string, xOf func(Point) string) plot.Chart {
	var names []string
	for _, p := range s {
		names = append(names, xOf(p))
	}
	chart := plot.Chart{Title: title, X: axisOver(xLabel, names), Y: plot.Axis{Label: "hit ratio"}}
	if s.hasIntervals() {
		chart.Y.Label = "hit ratio, with 95% intervals"
	}
	for _, source := range s.shownSources() {
		series := plot.Series{Name: string(source), Points: source == Measured || chart.X.Names != nil}
		for _, p := range s {
			if interval, found := p.HitRatio[source]; found {
				series.Values, series.Margins = append(series.Values, interval.Mean), append(series.Margins, interval.Margin)
			}
		}
		if !s.hasIntervals() {
			series.Margins = nil
		}
		if len(series.Values) == len(s) {
			chart.Series = append(chart.Series, series)
		}
	}
	return chart
}

// axisOver is to scale if the values are rising numbers or sizes, and otherwise has them side by side.
func axisOver(label string, texts []string) plot.Axis {
	axis := plot.Axis{Label: label}
	for _, text := range texts {
		if number, err := input.ParseNumber(text); err == nil {
			axis.Values = append(axis.Values, number)
		} else if size, err := input.ParseSize(text); err == nil {
			axis.Values, axis.Bytes = append(axis.Values, float64(size)), true
		}
	}
	if n := len(axis.Values); n > 1 && n == len(texts) && slices.IsSorted(axis.Values) {
		// Only a logarithmic axis writes sizes with their units.
		axis.Log = axis.Values[0] > 0 && (axis.Bytes || axis.Values[n-1] >= 10*axis.Values[0])
		return axis
	}
	axis = plot.Axis{Label: label, Names: texts}
	for i := range texts {
		axis.Values = append(axis.Values, float64(i))
	}
	return axis
}
