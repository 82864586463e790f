package trace

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

// padding is what may surround a name or a cell without being part of it. A
// byte-order mark turns up there when files are joined.
const padding = " \t\n\u00A0\uFEFF\x1A"

// isComment wants a space after the mark, since a name may start with one.
func isComment(line []byte) bool {
	return bytes.HasPrefix(line, []byte("# ")) || string(line) == "#"
}

func lineRecords(text *bufio.Reader) func() (Record, error) {
	var number int64
	return func() (Record, error) {
		for {
			number++
			line, err := text.ReadSlice('\n')
			if errors.Is(err, bufio.ErrBufferFull) {
				err = errLongLine
			}
			if err != nil && !errors.Is(err, io.EOF) {
				return Record{}, atLine(number, err)
			}
			if name := bytes.Trim(line, padding); len(name) > 0 && !isComment(name) {
				return Record{Name: name}, nil
			}
			if err != nil {
				return Record{}, io.EOF
			}
		}
	}
}
