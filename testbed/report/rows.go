package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/chestore/chestore/internal/table"
)

// maxListed is the most nodes of one level that get lines of their own.
const maxListed = 12

// line is a row as people see it.
type line struct {
	label string
	*Row
}

// sections has the lines of each level, and then those of the network.
func (r *Run) sections() (sections [][]line) {
	for _, level := range append(slices.Clip(r.Levels), Level{}) {
		var lines []line
		for i := range r.Rows {
			if row := &r.Rows[i]; row.Level == level.Name {
				if label := level.label(row); label != "" {
					lines = append(lines, line{label, row})
				}
			}
		}
		if len(lines) > 0 {
			sections = append(sections, lines)
		}
	}
	return sections
}

// label is empty for a row that would say too little.
func (l Level) label(row *Row) string {
	switch {
	case row.Scope == OneNode && (l.Count == 1 || l.Count > maxListed || row.Class != AllClasses):
		return ""
	case row.Scope == OneNode:
		return row.Node
	case row.Class != AllClasses:
		return "  " + row.Class
	case row.Scope == Network:
		return "whole network"
	case row.Scope == Local:
		return l.Name + ", local"
	case l.peered():
		return l.Name + ", local or peer"
	case l.Count > 1:
		return fmt.Sprintf("%s, all %d", l.Name, l.Count)
	}
	return l.Name
}

// columns are the sources worth showing: a policy's model only where it runs.
func (r *Run) columns() []Source {
	return slices.DeleteFunc(sources(), func(source Source) bool {
		if source == OPC && !slices.ContainsFunc(r.Levels, func(l Level) bool { return l.Policy == string(OPC) }) {
			// Under LRU it shows what OPC would gain, if that is anything.
			return !slices.ContainsFunc(r.Rows, func(row Row) bool {
				return row.Scope == Network && row.HitRatio[OPC] > max(row.HitRatio[Che], row.HitRatio[Reuse])+2*notable
			})
		}
		return !slices.ContainsFunc(r.Rows, func(row Row) bool { return has(row.HitRatio, source) })
	})
}

func (r *Run) table() *table.Table {
	t, sources := &table.Table{Columns: []table.Column{{Heading: "HIT RATIO"}, {Heading: "REQUESTS", AlignRight: true}}}, r.columns()
	t.Columns = append(t.Columns, sourceColumns(sources)...)
	for _, lines := range r.sections() {
		t.AddRule()
		for _, l := range lines {
			cells := []string{l.label, humanize.Comma(int64(l.Requests))}
			for _, source := range sources {
				cells = append(cells, percent(l.HitRatio, source))
			}
			t.Add(cells...)
		}
	}
	return t
}

func sourceColumns(sources []Source) (columns []table.Column) {
	for _, source := range sources {
		columns = append(columns, table.Column{Heading: strings.ToUpper(string(source)), AlignRight: true})
	}
	return columns
}

func percent(ratios map[Source]float64, source Source) string {
	if !has(ratios, source) {
		return "-"
	}
	return fmt.Sprintf("%.1f%%", 100*ratios[source])
}
