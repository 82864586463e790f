package trace

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"
)

// sampledRows is how many rows a form and its columns are told from.
const sampledRows = 200

// A sample is the first rows of a text trace, from which its layout is told.
type sample struct {
	separator rune
	width     int // the usual number of cells in a row
	rows      []sampleRow
}

type sampleRow struct {
	line  int
	cells []string
}

// sampleRows splits the start of a text at the separator that most of its
// lines agree on. If there is none, each line is one cell.
func sampleRows(head string, opts Options) sample {
	best, mostVotes := split(head, ','), 0
	best.width = 1
	for _, separator := range "\t;,| " {
		s := split(head, separator)
		var votes int
		s.width, votes = s.usualWidth()
		if s.width < 2 || votes <= mostVotes {
			continue
		}
		// A space is more often part of a name than a separator.
		last := s.rows[len(s.rows)-1].cells
		if separator != ' ' || mostVotes == 0 && (opts.NameColumn != "" || isNumber(last[0]) || len(s.rows[0].cells) == s.width && isHeader(s.rows[0].cells) && s.headsNumbers(0)) {
			best, mostVotes = s, votes
		}
	}
	return best
}

func split(head string, separator rune) sample {
	s := sample{separator: separator}
	number := 0
	for line := range strings.Lines(head) {
		number++
		cells, err := newCSVReader(strings.NewReader(strings.TrimRight(line, " \n")), separator).Read()
		if err != nil {
			cells = []string{line}
		}
		if trimCells(cells) && (!isComment(line) || isHeader(cells)) {
			s.rows = append(s.rows, sampleRow{number, cells})
		}
		if len(s.rows) == sampledRows {
			break
		}
	}
	return s
}

func newCSVReader(r io.Reader, separator rune) *csv.Reader {
	reader := csv.NewReader(r)
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.ReuseRecord = true
	// TSV has no quoting to speak of, and trimming would swallow its empty cells.
	reader.LazyQuotes = separator == '\t'
	reader.TrimLeadingSpace = separator != '\t'
	return reader
}

// trimCells removes the padding, and reports whether anything is left.
func trimCells(cells []string) (filled bool) {
	for i, cell := range cells {
		cells[i] = strings.Trim(cell, padding)
		filled = filled || cells[i] != ""
	}
	return filled
}

// usualWidth returns the commonest number of cells, and how many rows have it.
func (s sample) usualWidth() (width, votes int) {
	counts := map[int]int{}
	for _, row := range s.rows {
		n := len(row.cells)
		counts[n]++
		if counts[n] > votes || counts[n] == votes && n > width {
			width, votes = n, counts[n]
		}
	}
	return width, votes
}

// isList reports whether the text is one name a line, with no header.
func (s sample) isList(opts Options) bool {
	return len(s.rows) == 0 || !opts.choosesColumns() && s.width == 1 && !isHeader(s.rows[0].cells)
}

// header returns the index of the row that names the columns, or -1. A title
// or Excel's "sep=;" may come before it.
func (s sample) header(opts Options) int {
	for i, row := range s.rows {
		if len(row.cells) < s.width {
			continue
		}
		chosen := !isNumber(opts.NameColumn) && findColumn(row.cells, opts.NameColumn) >= 0
		if chosen || isHeader(row.cells) || s.headsNumbers(i) {
			return i
		}
		if !slices.Contains(row.cells, "") {
			break // titles leave cells empty, so this is data
		}
	}
	return -1
}

// headsNumbers reports whether row i has words above a column of numbers.
func (s sample) headsNumbers(i int) bool {
	below := s.rows[i+1:]
	for column, cell := range s.rows[i].cells {
		numbers := !slices.ContainsFunc(below, func(r sampleRow) bool { return column >= len(r.cells) || !isNumber(r.cells[column]) })
		if len(below) > 0 && numbers && cell != "" && !strings.ContainsAny(cell, "0123456789") {
			return true
		}
	}
	return false
}

func isNumber(cell string) bool {
	_, err := strconv.ParseFloat(cell, 64)
	return err == nil
}
