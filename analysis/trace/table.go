package trace

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/chestore/chestore/analysis/input"
)

// table reads rows of separated cells.
type table struct {
	rows       *csv.Reader
	source     *rowLimiter
	header     []string
	width      int
	name, size int // columns; size is -1 without one
	skipped    int64
	line       int64 // of the last row read
	nameBytes  []byte
}

func tableRecords(text *bufio.Reader, start sample, opts Options) (func() (Record, error), error) {
	t := &table{source: &rowLimiter{source: text}, width: start.width, size: -1}
	if i := start.header(opts); i >= 0 {
		t.header, t.width, t.skipped = start.rows[i].cells, len(start.rows[i].cells), int64(start.rows[i].line)
	}
	if err := t.chooseColumns(opts); err != nil {
		return nil, err
	}
	if t.name < 0 {
		return nil, fmt.Errorf("cannot tell which of the %d columns in %.80q holds the name: choose it with --name-column, or read whole lines with --trace-format lines",
			t.width, strings.Join(start.rows[0].cells, string(start.separator)))
	}
	for range t.skipped {
		_, _ = text.ReadSlice('\n') // these lines were sampled, so they are in the buffer
	}
	t.rows, t.line = newCSVReader(t.source, start.separator), t.skipped
	return t.next, nil
}

func (t *table) chooseColumns(opts Options) (err error) {
	if t.name, err = chooseColumn(t.header, t.width, opts.NameColumn, nameHeaders); err != nil {
		return err
	}
	if t.width == 1 {
		t.name = 0
	}
	if !opts.ignoreSizes() {
		t.size, err = chooseColumn(t.header, t.width, opts.SizeColumn, sizeHeaders)
	}
	return err
}

func (t *table) next() (Record, error) {
	for {
		t.source.left = maxLine
		cells, err := t.rows.Read()
		if err != nil {
			return Record{}, t.readError(err)
		}
		line, _ := t.rows.FieldPos(0)
		t.line = t.skipped + int64(line)
		if !trimCells(cells) || t.isNoRequest(cells) {
			continue
		}
		record, err := t.record(cells)
		if err != nil {
			return Record{}, atLine(t.line, err)
		}
		return record, nil
	}
}

// isNoRequest tells a comment, the header that joined files repeat, and a
// spreadsheet's totals, whose size would pass for one vast object.
func (t *table) isNoRequest(cells []string) bool {
	totals := t.width > 1 && (cells[0] == "Total" || cells[0] == "TOTAL")
	return totals || slices.Equal(cells, t.header) || isComment([]byte(cells[0]))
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

func (t *table) record(cells []string) (Record, error) {
	if len(cells) <= max(t.name, t.size) || len(cells) > t.width && trimCells(cells[t.width:]) {
		return Record{}, fmt.Errorf("%d columns, where the table has %d", len(cells), t.width)
	}
	name := cells[t.name]
	if name == "" || strings.Contains(name, "\n") {
		return Record{}, fmt.Errorf("column %d: want a name on one line, not %.40q", t.name+1, name)
	}
	t.nameBytes = append(t.nameBytes[:0], name...)
	record := Record{Name: t.nameBytes}
	if t.size < 0 {
		return record, nil
	}
	if plain, err := strconv.ParseUint(cells[t.size], 10, 63); err == nil {
		record.Size = int64(plain)
		return record, nil
	}
	size, err := input.ParseSize(cells[t.size])
	if err != nil {
		return Record{}, fmt.Errorf("column %d: %w", t.size+1, err)
	}
	record.Size = int64(size)
	return record, nil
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
