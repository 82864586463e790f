// Package view lays out a report, as text for a terminal or as a web page, so
// that both say the same in the same words. It knows nothing of what is
// reported, and treats every string as text that may have come from outside.
package view

import "slices"

// Report is a whole page.
type Report struct {
	Title, Subtitle string
	// Verdict is the line to read first. Trouble marks it as bad news.
	Verdict string
	Trouble bool
	// Figures are the headline numbers, which the text form leaves to the tables.
	Figures  []Figure
	Sections []Section
}

// Figure is one number with its caption.
type Figure struct{ Label, Value, Detail string }

// Section is one topic. Any of its parts may be missing.
type Section struct {
	Title string
	Chart *Chart
	Table *Table
	Notes []string
	// Half lets it stand beside another on a wide screen.
	Half bool
}

// Table is rows under a heading.
type Table struct {
	Columns []Column
	Rows    [][]string
}

// Column is a heading, with how the cells below it are set.
type Column struct {
	Heading string
	Kind    Kind
}

// Kind is what a column holds.
type Kind string

// The kinds, which are also their CSS classes.
const (
	Label  Kind = "label"
	Number Kind = "number"
	Prose  Kind = "prose"
)

// NewTable starts a table of one label and then numbers, the most usual form.
func NewTable(label string, numbers ...string) *Table {
	t := &Table{Columns: []Column{{label, Label}}}
	for _, heading := range numbers {
		t.Columns = append(t.Columns, Column{heading, Number})
	}
	return t
}

// With adds a column of another kind.
func (t *Table) With(heading string, kind Kind) *Table {
	t.Columns = append(t.Columns, Column{heading, kind})
	return t
}

// Add appends a row, which has a cell for each column.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

// Wide reports whether a phone has no room for the columns side by side.
func (t *Table) Wide() bool {
	const mostColumns = 5
	return len(t.Columns) > mostColumns || slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Kind == Prose })
}
