package plan

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/chestore/chestore/internal/table"
)

// A Table is a result in rows, for people or for a spreadsheet.
type Table struct {
	Columns []string
	Rows    [][]Cell
	Notes   []string // sentences for people
}

// A Cell has a rounded form with its unit, and an exact one without. The zero
// value is blank.
type Cell struct {
	shown, exact string
	numeric      bool
}

// Text returns a cell that stays plain text in a terminal and in a spreadsheet.
func Text(s string) Cell {
	s = table.Printable(s)
	if strings.IndexAny(s, "=+-@") == 0 {
		return Cell{shown: s, exact: "'" + s}
	}
	return Cell{shown: s, exact: s}
}

// Fixed returns a cell that shows so many decimals.
func Fixed(value float64, decimals int) Cell {
	return shownAs(fmt.Sprintf("%.*f", decimals, value), value)
}

// Ratio returns a cell that shows four decimals.
func Ratio(value float64) Cell { return Fixed(value, 4) }

func shownAs(shown string, value float64) Cell {
	return Cell{shown, strconv.FormatFloat(value, 'g', 10, 64), true}
}

func number(value float64) Cell {
	if math.Abs(value) < 100 {
		return Ratio(value)
	}
	return shownAs(humanize.Commaf(math.Round(value)), value)
}

func (u Unit) cell(amount float64) Cell {
	return shownAs(strings.TrimSuffix(u.format(amount), " objects"), amount)
}

func (u Unit) format(amount float64) string {
	if u == InBytes {
		return withPrefix(amount, "B")
	}
	return humanize.Commaf(math.Round(amount*10)/10) + " objects"
}

// withPrefix shows three digits and a decimal prefix, as in "206 TB".
func withPrefix(value float64, unit string) string {
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.2e", value), 64)
	if rounded < 1 {
		return humanize.Ftoa(rounded) + " " + unit
	}
	return humanize.SI(rounded, unit)
}

// Add appends a row.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// WriteText writes aligned columns, and then the notes.
func (t Table) WriteText(w io.Writer) error {
	lines := t.lines(func(c Cell) string { return c.shown }, strings.ToUpper)
	var aligned table.Table
	for _, heading := range lines[0] {
		aligned.Columns = append(aligned.Columns, table.Column{Heading: heading})
	}
	for _, line := range lines[1:] {
		aligned.Add(line...)
	}
	text := aligned.String()
	if len(t.Notes) > 0 {
		text += "\n" + strings.Join(t.Notes, "\n") + "\n"
	}
	_, err := io.WriteString(w, text)
	return err
}

// WriteCSV writes the exact values, in bytes and seconds, and no notes.
func (t Table) WriteCSV(w io.Writer) error {
	return csv.NewWriter(w).WriteAll(t.lines(func(c Cell) string { return c.exact }, columnKey))
}

// MarshalJSON writes an object for each row, with the keys and values of the CSV.
func (t Table) MarshalJSON() ([]byte, error) {
	rows := make([]map[string]json.RawMessage, len(t.Rows))
	for i, cells := range t.Rows {
		rows[i] = map[string]json.RawMessage{}
		for j, cell := range cells {
			value := []byte(cell.exact)
			if !cell.numeric {
				value, _ = json.Marshal(cell.shown) // a string cannot fail
			}
			rows[i][columnKey(t.Columns[j])] = value
		}
	}
	return json.Marshal(rows)
}

func columnKey(column string) string { return strings.ReplaceAll(column, " ", "_") }

func (t Table) lines(form func(Cell) string, heading func(string) string) [][]string {
	lines := make([][]string, 1+len(t.Rows))
	for _, column := range t.Columns {
		lines[0] = append(lines[0], heading(form(Text(column))))
	}
	for i, row := range t.Rows {
		for _, cell := range row {
			lines[i+1] = append(lines[i+1], form(cell))
		}
	}
	return lines
}
