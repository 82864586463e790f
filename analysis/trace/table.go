package trace

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
)

// table reads rows of separated cells.
type table struct {
	rows    *csv.Reader
	source  *rowLimiter
	columns *columns
	width   int
	skipped int64
	line    int64 // of the last row read
}

func tableForm(text *bufio.Reader, start sample, opts Options) (form, error) {
	t := &table{source: &rowLimiter{source: text}, width: start.width}
	var header []string
	at := start.header(opts)
	if at >= 0 {
		header, t.width, t.skipped = start.rows[at].cells, len(start.rows[at].cells), int64(start.rows[at].line)
	}
	var rows [][]string
	for _, below := range start.rows[at+1:] {
		rows = append(rows, below.cells)
	}
	var err error
	t.columns, err = chooseColumns(header, t.width, rows, opts)
	if err != nil {
		return form{}, err
	}
	for range t.skipped {
		_, _ = text.ReadSlice('\n') // these lines were sampled, so they are in the buffer
	}
	t.rows, t.line = newCSVReader(t.source, start.separator), t.skipped
	return form{"a table; " + t.columns.describe(), t.columns.doubt, t.next}, nil
}

func (t *table) next(r *row) error {
	for {
		t.source.left = maxLine
		cells, err := t.rows.Read()
		if err != nil {
			return t.readError(err)
		}
		line, _ := t.rows.FieldPos(0)
		t.line = t.skipped + int64(line)
		if !trimCells(cells) || t.isNoRequest(cells) {
			continue
		}
		if len(cells) <= max(t.columns.name, t.columns.size) || len(cells) > t.width && trimCells(cells[t.width:]) {
			return atLine(t.line, fmt.Errorf("%d columns, where the table has %d", len(cells), t.width))
		}
		r.line = t.line
		// A server logs a request that it could not read as an error with no name.
		if cell(cells, t.columns.name) == "" && t.columns.status >= 0 {
			r.leftOut = unreadable
		} else if err := t.columns.fill(cells, r); err != nil {
			return atLine(t.line, err)
		}
		return nil
	}
}

// isNoRequest tells a comment, the header that joined files repeat, and a
// spreadsheet's totals, whose size would pass for one vast object.
func (t *table) isNoRequest(cells []string) bool {
	totals := t.width > 1 && (cells[0] == "Total" || cells[0] == "TOTAL")
	return totals || slices.Equal(cells, t.columns.header) || isComment(cells[0])
}

func (t *table) readError(err error) error {
	if errors.Is(err, io.EOF) {
		return io.EOF
	}
	if bad, ok := errors.AsType[*csv.ParseError](err); ok {
		return atLine(t.skipped+int64(bad.StartLine), bad.Err)
	}
	return atLine(t.line+1, err)
}

// rowLimiter fails when one row takes too much, as it does after a quote that
// is never closed. The CSV reader would gather the rest of the file.
type rowLimiter struct {
	source io.Reader
	left   int
}

func (l *rowLimiter) Read(buf []byte) (int, error) {
	if l.left <= 0 {
		return 0, fmt.Errorf("the row is %w: is a quote left open?", errLongLine)
	}
	n, err := l.source.Read(buf)
	l.left -= n
	return n, err
}
