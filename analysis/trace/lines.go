package trace

import (
	"bufio"
	"errors"
	"io"
	"strings"
)

// padding is what may surround a name or a cell without being part of it. A
// byte-order mark turns up there when files are joined.
const padding = " \t\n\u00A0\uFEFF\x1A"

// isComment wants a space after the mark, since a name may start with one.
func isComment(line string) bool { return strings.HasPrefix(line, "# ") || line == "#" }

// lineScanner yields the lines that are neither empty nor comments.
type lineScanner struct {
	text   *bufio.Reader
	number int64
}

// next returns errLongLine, with the line's number, for a line over the limit.
func (s *lineScanner) next() (string, error) {
	for {
		s.number++
		raw, err := s.text.ReadSlice('\n')
		if errors.Is(err, bufio.ErrBufferFull) {
			err = errLongLine
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return "", atLine(s.number, err)
		}
		if line := strings.Trim(string(raw), padding); line != "" && !isComment(line) {
			return line, nil
		}
		if err != nil {
			return "", io.EOF
		}
	}
}

// skipRest passes over the rest of a long line, unless it is too long to be a log's at all.
func (s *lineScanner) skipRest() bool {
	const longestSkipped = 16 << 20
	for range longestSkipped / maxLine {
		if _, err := s.text.ReadSlice('\n'); !errors.Is(err, bufio.ErrBufferFull) {
			return err == nil || errors.Is(err, io.EOF)
		}
	}
	return false
}

// firstLines returns the lines at the start of a text, from which its form is told.
func firstLines(head string) (lines []string) {
	for line := range strings.Lines(head) {
		line = strings.Trim(line, padding)
		if line != "" && !isComment(line) && len(lines) < sampledRows {
			lines = append(lines, line)
		}
	}
	return lines
}

// listForm reads one name a line.
func listForm(text *bufio.Reader) form {
	lines := lineScanner{text: text}
	return form{description: "a list; each line is a name", next: func(r *row) (err error) {
		r.name, err = lines.next()
		r.takeInterestFields()
		return err
	}}
}

// A lineParser fills in a row, and reports whether the line is of its form.
type lineParser func(line string, r *row) bool

// count returns how many of the lines are of the parser's form.
func (parse lineParser) count(lines []string) (n int) {
	for _, line := range lines {
		if parse(line, new(row)) {
			n++
		}
	}
	return n
}

// logForm reads a log. Servers log whatever they are sent, and logs are cut
// off, so a line that cannot be read is left out instead of ending the trace.
func logForm(text *bufio.Reader, description string, parse lineParser) form {
	lines := lineScanner{text: text}
	return form{description: description, next: func(r *row) error {
		line, err := lines.next()
		switch {
		case errors.Is(err, errLongLine) && lines.skipRest():
			r.leftOut = "longer than 64 KiB"
		case err != nil:
			return err
		case !parse(line, r) || r.name == "" && r.leftOut == "":
			r.leftOut = unreadable
		}
		r.line = lines.number
		return nil
	}}
}

// directive marks a line that describes its file, and is not counted as a row.
const directive = "directive"
