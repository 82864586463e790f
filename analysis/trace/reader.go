package trace

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
)

// maxLine bounds a line or a table row, and with it a reader's memory.
const maxLine = 64 << 10

var errLongLine = errors.New("longer than the limit of 64 KiB")

// Record is one request.
type Record struct {
	// Name identifies the object, and is never empty. An oracleGeneral
	// object's is its number in decimal. It is valid until the next read.
	Name []byte
	// Size is the object's size in bytes, or 0 if the trace has none.
	Size int64
	// Time is when the request was made, or zero if the trace does not say.
	Time time.Time
}

// Options say how to read a trace. The zero value detects everything.
type Options struct {
	// Format is "" or one of [Formats]. Either of csv and tsv reads a table
	// with any of the usual separators.
	Format string `yaml:"format"`
	// NameColumn and SizeColumn choose columns by header, by the path of a JSON
	// value, or by number from 1. Left empty, they are sought under their usual
	// headers. A SizeColumn of "none" ignores the sizes of any format.
	NameColumn string `yaml:"name_column"`
	SizeColumn string `yaml:"size_column"`
	// IgnoreQuery cuts each name at its question mark.
	IgnoreQuery bool `yaml:"ignore_query"`
	// AllRows keeps what a cache would not serve: other methods than GET,
	// errors, redirects, management Interests and Interests seen twice.
	AllRows bool `yaml:"all_rows"`
	// Progress, if set, is told of each run of bytes taken from the source.
	Progress func(bytes int) `yaml:"-"`
}

func (o Options) ignoreSizes() bool { return strings.EqualFold(o.SizeColumn, "none") }

func (o Options) choosesColumns() bool {
	return o.NameColumn != "" || o.SizeColumn != "" && !o.ignoreSizes()
}

// Reader yields the requests of a trace in order.
type Reader struct {
	form        form
	selector    *selector
	release     func()
	ignoreSizes bool
	row         row
	name        []byte
	// leftOut, if set, is told of each row that is no request, with its name.
	leftOut func(reason string, r *row, name []byte)
}

// NewReader looks at the start of source and prepares to stream it.
func NewReader(source io.Reader, opts Options) (*Reader, error) {
	return newReader(source, opts, newSelector(opts))
}

func newReader(source io.Reader, opts Options, selector *selector) (*Reader, error) {
	if opts.Progress != nil {
		source = &progressReader{source, opts.Progress}
	}
	plain, release, err := decompress(source)
	if err != nil {
		return nil, err
	}
	form, err := detectForm(plain, opts)
	if err != nil {
		release()
		return nil, err
	}
	return &Reader{form: form, selector: selector, release: release, ignoreSizes: opts.ignoreSizes()}, nil
}

// Next returns the next request, or io.EOF after the last. Any other error
// says which line or record is bad, and ends the trace.
func (r *Reader) Next() (Record, error) {
	for {
		r.row = row{}
		if err := r.form.next(&r.row); err != nil {
			return Record{}, err
		}
		if r.ignoreSizes {
			r.row.size = 0
		}
		r.name = r.selector.appendName(r.name[:0], &r.row)
		reason := r.selector.reasonToLeaveOut(&r.row)
		if reason == "" {
			return Record{Name: r.name, Size: r.row.objectSize(), Time: r.row.time}, nil
		}
		if r.leftOut != nil && reason != directive {
			r.leftOut(reason, &r.row, r.name)
		}
	}
}

// Close frees the decompressor. It does not close the source.
func (r *Reader) Close() { r.release() }

// peek returns up to n bytes from the start of r, and a reader of all of r.
func peek(r io.Reader, n int) ([]byte, *bufio.Reader, error) {
	buffered := bufio.NewReaderSize(r, maxLine)
	head, err := buffered.Peek(n)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, explainTruncation(err)
	}
	return head, buffered, nil
}

func explainTruncation(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the file is cut short: %w", err)
	}
	return err
}

func atLine(line int64, err error) error {
	return fmt.Errorf("line %d: %w", line, explainTruncation(err))
}

type progressReader struct {
	source   io.Reader
	progress func(int)
}

func (p *progressReader) Read(buf []byte) (int, error) {
	n, err := p.source.Read(buf)
	p.progress(n)
	return n, err
}
