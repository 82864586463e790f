package trace

import (
	"bufio"
	"errors"
	"slices"
	"strings"
)

// w3cLog reads the W3C extended format of IIS, CloudFront and others. A
// "#Fields:" line names the columns, and a later one may change them.
type w3cLog struct {
	opts    Options
	header  []string
	columns *columns // nil while the header names no object
}

// fieldsDirective returns the columns that a line names, or nil.
func fieldsDirective(line string) []string {
	line = strings.TrimPrefix(line, `"`)
	// Zeek writes a tab in place of the colon.
	end := strings.IndexAny(line, ":\t")
	if end < 0 || !strings.EqualFold(line[:end], "#Fields") {
		return nil
	}
	return strings.FieldsFunc(line[end+1:], func(r rune) bool { return strings.ContainsRune(" \t,;\"", r) })
}

func isW3C(lines []string) bool {
	return slices.ContainsFunc(lines, func(line string) bool { return fieldsDirective(line) != nil })
}

func w3cForm(text *bufio.Reader, lines []string, opts Options) (form, error) {
	w := &w3cLog{opts: opts}
	var rows [][]string
	for _, line := range lines {
		if header := fieldsDirective(line); w.header == nil {
			w.header = header
		} else if header != nil && !slices.Equal(header, w.header) {
			break
		}
		if cells := w.split(line); cells != nil && !isDirective(line) {
			rows = append(rows, cells)
		}
	}
	if w.header == nil {
		return form{}, errors.New(`found no "#Fields:" line, which a W3C extended log starts with`)
	}
	var err error
	w.columns, err = chooseColumns(w.header, len(w.header), rows, opts)
	if err != nil {
		return form{}, err
	}
	f := logForm(text, "W3C extended log; "+w.columns.describe(), w.parse)
	f.doubt = w.columns.doubt
	return f, nil
}

func isDirective(line string) bool {
	return strings.HasPrefix(line, "#") || strings.HasPrefix(line, `"#`)
}

func (w *w3cLog) parse(line string, r *row) bool {
	if isDirective(line) {
		if header := fieldsDirective(line); header != nil && !slices.Equal(header, w.header) {
			w.header = header
			w.columns, _ = chooseColumns(header, len(header), nil, w.opts) // its rows are then left out as unreadable
		}
		r.leftOut = directive
		return true
	}
	cells := w.split(line)
	return cells != nil && w.columns != nil && w.columns.fill(cells, r) == nil
}

// split returns nil unless the line has a cell for each column. The format
// asks for tabs or spaces; a spreadsheet saves commas or semicolons.
func (w *w3cLog) split(line string) []string {
	for _, separator := range "\t ,;" {
		if strings.Count(line, string(separator)) < len(w.header)-1 {
			continue
		}
		cells := strings.Split(line, string(separator))
		if len(cells) != len(w.header) {
			cells, _ = newCSVReader(strings.NewReader(line), separator).Read()
		}
		if len(cells) == len(w.header) {
			for i, cell := range cells {
				cells[i] = strings.Trim(cell, `" `)
			}
			return cells
		}
	}
	return nil
}
