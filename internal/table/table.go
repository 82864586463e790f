package table

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

const columnGap = "  "

// Column is a heading, and the side to which it and its cells are aligned.
type Column struct {
	Heading    string
	AlignRight bool
}

// Table is rows of text under a line of headings.
type Table struct {
	Columns []Column
	// Indent stands before every line.
	Indent string

	rows [][]string // nil stands for a rule
}

// Add appends a row. It may have fewer cells than there are columns, but not more.
func (t *Table) Add(cells ...string) {
	row := make([]string, len(t.Columns))
	for i, cell := range cells {
		row[i] = Printable(cell)
	}
	t.rows = append(t.rows, row)
}

// AddRule appends a line of dashes as wide as the table.
func (t *Table) AddRule() { t.rows = append(t.rows, nil) }

// String returns the table's lines. Each ends in a newline, and none in a space.
func (t *Table) String() string {
	headings := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		headings[i] = Printable(column.Heading)
	}
	rows := append([][]string{headings}, t.rows...)

	widths := make([]int, len(t.Columns))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}

	var out strings.Builder
	for _, row := range rows {
		fmt.Fprintln(&out, strings.TrimRight(t.Indent+t.line(row, widths), " "))
	}
	return out.String()
}

func (t *Table) line(row []string, widths []int) string {
	cells := make([]string, len(widths))
	for i, width := range widths {
		switch {
		case row == nil:
			cells[i] = strings.Repeat("-", width)
		case t.Columns[i].AlignRight:
			cells[i] = fmt.Sprintf("%*s", width, row[i])
		default:
			cells[i] = fmt.Sprintf("%-*s", width, row[i])
		}
	}
	if row == nil {
		return strings.Join(cells, strings.Repeat("-", len(columnGap)))
	}
	return strings.Join(cells, columnGap)
}
