package report

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
)

// WriteCSV writes every row of the runs of one sweep, with a column for each
// key that it changed.
func WriteCSV(w io.Writer, runs []*Run) error {
	var lines [][]string
	for i, run := range runs {
		keys, values := splitSettings(run.Settings)
		if i == 0 {
			lines = append(lines, append(keys, headings()...))
		}
		for _, row := range run.Rows {
			lines = append(lines, slices.Concat(values, row.fields()))
		}
	}
	return csv.NewWriter(w).WriteAll(lines)
}

func headings() []string {
	names := []string{"scope", "level", "node", "class", "requests", "bytes"}
	for _, suffix := range []string{"", "_bytes"} {
		for _, source := range sources() {
			names = append(names, string(source)+suffix)
		}
	}
	return names
}

func (r *Row) fields() []string {
	number := func(x float64, decimals int) string { return strconv.FormatFloat(x, 'f', decimals, 64) }
	fields := []string{string(r.Scope), r.Level, r.Node, r.Class, number(r.Requests, 0), number(r.Bytes, 0)}
	for _, ratios := range []map[Source]float64{r.HitRatio, r.ByteHitRatio} {
		for _, source := range sources() {
			var field string
			if has(ratios, source) {
				field = number(ratios[source], 6)
			}
			fields = append(fields, field)
		}
	}
	return fields
}

func has(ratios map[Source]float64, source Source) bool {
	_, found := ratios[source]
	return found
}
