package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mathext"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/internal/table"
	"github.com/chestore/chestore/testbed/scenario"
)

// Summary is a sweep with the runs that differ only in their seeds taken together.
type Summary []Point

// Point is one level, or the whole network, under one combination of settings.
type Point struct {
	// Settings leave out the seed.
	Settings []string `json:"settings,omitempty"`
	Scope    Scope    `json:"scope"`
	Level    string   `json:"level,omitempty"`
	Seeds    int      `json:"seeds"`
	// A model is absent unless it applies in every run.
	HitRatio     map[Source]Interval `json:"hit_ratio"`
	ByteHitRatio map[Source]Interval `json:"byte_hit_ratio"`

	shown []Source // what the runs' own tables show
}

// Interval is a mean over seeds. Margin is half the width of its 95% confidence
// interval, by Student's t, and 0 for a single seed.
type Interval struct {
	Mean   float64 `json:"mean"`
	Margin float64 `json:"margin"`
}

// Summarize keeps the order of the runs.
func Summarize(runs []*Run) (summary Summary) {
	var rows [][]Row // of each point
	for _, run := range runs {
		settings := slices.DeleteFunc(slices.Clone(run.Settings), func(setting string) bool {
			key, _, _ := strings.Cut(setting, "=")
			return input.SamePath(key, scenario.SeedKey)
		})
		for _, row := range run.Rows {
			if row.Class != AllClasses || row.Scope != WholeLevel && row.Scope != Network {
				continue
			}
			i := slices.IndexFunc(summary, func(p Point) bool { return p.Level == row.Level && slices.Equal(p.Settings, settings) })
			if i < 0 {
				i = len(summary)
				summary, rows = append(summary, Point{Settings: settings, Scope: row.Scope, Level: row.Level, shown: run.columns()}), append(rows, nil)
			}
			rows[i] = append(rows[i], row)
		}
	}
	for i := range summary {
		summary[i].Seeds = len(rows[i])
		summary[i].HitRatio = intervals(rows[i], func(r Row) map[Source]float64 { return r.HitRatio })
		summary[i].ByteHitRatio = intervals(rows[i], func(r Row) map[Source]float64 { return r.ByteHitRatio })
	}
	return summary
}

func intervals(rows []Row, ratios func(Row) map[Source]float64) map[Source]Interval {
	all := map[Source]Interval{}
	for _, source := range sources() {
		var values []float64
		for _, row := range rows {
			if value, found := ratios(row)[source]; found {
				values = append(values, value)
			}
		}
		if len(values) == len(rows) {
			all[source] = intervalOf(values)
		}
	}
	return all
}

func intervalOf(values []float64) Interval {
	n := float64(len(values))
	var mean, squares float64
	for _, value := range values {
		mean += value / n
	}
	if n == 1 {
		return Interval{Mean: mean}
	}
	for _, value := range values {
		squares += (value - mean) * (value - mean)
	}
	// Student's t from the incomplete beta function. gonum's package of
	// distributions would link its linear algebra into every daemon.
	const outside = 0.05
	freedom := n - 1
	x := mathext.InvRegIncBeta(freedom/2, 0.5, outside)
	t := math.Sqrt(freedom * (1 - x) / x)
	return Interval{mean, t * math.Sqrt(squares/freedom/n)}
}

// hasIntervals reports whether any point has several seeds.
func (s Summary) hasIntervals() bool {
	return slices.ContainsFunc(s, func(p Point) bool { return p.Seeds > 1 })
}

func (p Point) place() string {
	if p.Scope == Network {
		return "whole network"
	}
	return p.Level
}

func (s Summary) shownSources() []Source {
	return slices.DeleteFunc(sources(), func(source Source) bool {
		return !slices.ContainsFunc(s, func(p Point) bool { return slices.Contains(p.shown, source) })
	})
}

// WriteText writes the hit ratios as one table.
func (s Summary) WriteText(w io.Writer) error {
	if len(s) == 0 {
		return nil
	}
	var t table.Table
	keys, _ := splitSettings(s[0].Settings)
	for _, heading := range append(keys, "HIT RATIO, %") {
		t.Columns = append(t.Columns, table.Column{Heading: heading})
	}
	shown := s.shownSources()
	t.Columns = append(t.Columns, sourceColumns(shown)...)
	for _, p := range s {
		_, cells := splitSettings(p.Settings)
		cells = append(cells, p.place())
		for _, source := range shown {
			text := "-"
			if interval, found := p.HitRatio[source]; found {
				text = fmt.Sprintf("%.1f ±%.1f", 100*interval.Mean, 100*interval.Margin)
			}
			cells = append(cells, text)
		}
		t.Add(cells...)
	}
	_, err := fmt.Fprintf(w, "%s\nMeans over %d seeds, with their 95%% confidence intervals.\n", t.String(), s[0].Seeds)
	return err
}

// WriteCSV writes a line for each point and source.
func (s Summary) WriteCSV(w io.Writer) error {
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', 6, 64) }
	var lines [][]string
	for i, p := range s {
		keys, values := splitSettings(p.Settings)
		if i == 0 {
			lines = append(lines, append(keys, "scope", "level", "source", "seeds", "hit_ratio", "margin", "byte_hit_ratio", "byte_margin"))
		}
		for _, source := range sources() {
			if hits, found := p.HitRatio[source]; found {
				bytes := p.ByteHitRatio[source]
				lines = append(lines, append(slices.Clip(values), string(p.Scope), p.Level, string(source), strconv.Itoa(p.Seeds),
					number(hits.Mean), number(hits.Margin), number(bytes.Mean), number(bytes.Margin)))
			}
		}
	}
	return csv.NewWriter(w).WriteAll(lines)
}

func splitSettings(settings []string) (keys, values []string) {
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		keys, values = append(keys, key), append(values, value)
	}
	return keys, values
}
