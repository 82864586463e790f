package view

import (
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

const textWidth = 100

// WriteText prints the report for a terminal. Charts are left out.
func (r *Report) WriteText(w io.Writer) error {
	var out strings.Builder
	fmt.Fprintf(&out, "%s: %s\n\n%s\n", printable(r.Title), printable(r.Subtitle), wrap(r.Verdict, ""))
	for _, s := range r.Sections {
		if s.Table == nil && s.Notes == nil {
			continue
		}
		fmt.Fprintf(&out, "\n%s\n", printable(s.Title))
		if s.Table != nil {
			s.Table.writeText(&out)
		}
		for _, note := range s.Notes {
			fmt.Fprintln(&out, wrap(note, "  "))
		}
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// printable keeps control characters from reaching a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return '?'
	}, text)
}

func wrap(text, indent string) string {
	lines := []string{indent}
	for word := range strings.FieldsSeq(printable(text)) {
		switch last := &lines[len(lines)-1]; {
		case *last == indent:
			*last += word
		case len(*last)+1+len(word) > textWidth:
			lines = append(lines, indent+word)
		default:
			*last += " " + word
		}
	}
	return strings.Join(lines, "\n")
}

func (t *Table) writeText(out *strings.Builder) {
	rows, widths := append([][]string{nil}, t.Rows...), make([]int, len(t.Columns))
	for _, c := range t.Columns {
		rows[0] = append(rows[0], c.Heading)
	}
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		var line string
		for i, cell := range row {
			if t.Columns[i].Kind == Number {
				line += fmt.Sprintf("  %*s", widths[i], printable(cell))
			} else {
				line += fmt.Sprintf("  %-*s", widths[i], printable(cell))
			}
		}
		fmt.Fprintln(out, strings.TrimRight(line, " "))
	}
}
