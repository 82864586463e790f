package view

import (
	"fmt"
	"io"
	"strings"

	"github.com/chestore/chestore/internal/table"
)

const (
	textWidth = 100
	indent    = "  "
)

// WriteText prints the report for a terminal, with the whole verdict on the first line. Charts are left out.
func (r *Report) WriteText(w io.Writer) error {
	var out strings.Builder
	fmt.Fprintf(&out, "%s\n\n%s\n", table.Printable(r.Verdict), table.Printable(r.Title+": "+r.Subtitle))
	for _, s := range r.Sections {
		if s.Table == nil && s.Notes == nil {
			continue
		}
		fmt.Fprintf(&out, "\n%s\n", table.Printable(s.Title))
		if s.Table != nil {
			out.WriteString(s.Table.text())
		}
		for _, note := range s.Notes {
			out.WriteString(table.Wrap(indent, note, textWidth))
		}
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func (t *Table) text() string {
	plain := table.Table{Indent: indent}
	for _, c := range t.Columns {
		plain.Columns = append(plain.Columns, table.Column{Heading: c.Heading, AlignRight: c.Kind == Number})
	}
	for _, row := range t.Rows {
		plain.Add(row...)
	}
	return plain.String()
}
