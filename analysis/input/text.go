package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// maxFileSize is the most that [ReadText] and [ReadYAML] accept.
const maxFileSize Size = 1 << 20

// ReadText returns a small file as clean UTF-8 with LF line ends.
func ReadText(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer io.Closer(f).Close()
	text, err := io.ReadAll(io.LimitReader(Text(f), int64(maxFileSize)+1))
	if err != nil {
		return nil, err
	}
	if Size(len(text)) > maxFileSize {
		return nil, fmt.Errorf("%s is larger than the limit of %v: is it the right file?", path, maxFileSize)
	}
	// Decoders turn what they cannot read into U+FFFD, and so does IndexFunc.
	if i := bytes.IndexFunc(text, func(r rune) bool { return r == utf8.RuneError || r == 0 }); i >= 0 {
		line := 1 + bytes.Count(text[:i], []byte("\n"))
		return nil, fmt.Errorf("%s: line %d is not valid UTF-8 or UTF-16 text: save the file as UTF-8", path, line)
	}
	return text, nil
}

// Text streams r as UTF-8 with LF line ends and no byte-order mark. It reads
// UTF-16 with or without a mark, UTF-32 with one, and CRLF or lone CR. Bytes
// in a legacy code page pass unchanged: as opaque names they are good enough.
func Text(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	const sniffed = 256
	head, err := buffered.Peek(sniffed)
	r = buffered
	if err != nil && !errors.Is(err, io.EOF) {
		// Peek has consumed the error, which r need not repeat.
		r = io.MultiReader(bytes.NewReader(head), failingReader{err})
	}
	if enc := detectEncoding(head); enc != nil {
		r = enc.NewDecoder().Reader(r)
	} else if mark := "\uFEFF"; bytes.HasPrefix(head, []byte(mark)) {
		_, _ = io.CopyN(io.Discard, r, int64(len(mark))) // already buffered, so it cannot fail
	}
	return transform.NewReader(r, &lineEnds{})
}

type failingReader struct{ err error }

func (f failingReader) Read([]byte) (int, error) { return 0, f.err }

// detectEncoding returns nil for an encoding that agrees with ASCII.
func detectEncoding(head []byte) encoding.Encoding {
	marked := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	// Without a mark, UTF-16 shows in the zero high bytes of its ASCII.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	highBytes := func(side int) bool { return zeros[side] > len(head)/8 && zeros[1-side] <= zeros[side]/8 }
	switch {
	case marked("\xFF\xFE\x00\x00"), marked("\x00\x00\xFE\xFF"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case marked("\xFF\xFE"), marked("\xFE\xFF"), highBytes(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case highBytes(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// lineEnds turns CRLF and CR into LF.
type lineEnds struct{ afterCR bool }

func (l *lineEnds) Reset() { l.afterCR = false }

func (l *lineEnds) Transform(dst, src []byte, _ bool) (written, read int, err error) {
	for i, b := range src {
		if written == len(dst) {
			return written, i, transform.ErrShortDst
		}
		secondHalf := l.afterCR && b == '\n'
		l.afterCR = b == '\r'
		if l.afterCR {
			b = '\n'
		}
		if !secondHalf {
			dst[written] = b
			written++
		}
	}
	return written, len(src), nil
}
