package trace

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/chestore/chestore/analysis/input"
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
}

// Options say how to read a trace. The zero value detects everything.
type Options struct {
	// Format is "auto" or "", "lines", "csv", "tsv" or "oracleGeneral". Either
	// of csv and tsv reads a table with any of the usual separators.
	Format string
	// NameColumn and SizeColumn choose a table's columns by header, or by
	// number from 1. Left empty, they are sought under their usual headers.
	// A SizeColumn of "none" ignores the sizes of any format.
	NameColumn, SizeColumn string
	// Progress, if set, is told of each run of bytes taken from the source.
	Progress func(bytes int)
}

func (o Options) ignoreSizes() bool { return strings.EqualFold(o.SizeColumn, "none") }

// Reader yields the requests of a trace in order.
type Reader struct {
	next        func() (Record, error)
	release     func()
	ignoreSizes bool
}

// NewReader looks at the start of source and prepares to stream it.
func NewReader(source io.Reader, opts Options) (*Reader, error) {
	if opts.Progress != nil {
		source = &progressReader{source, opts.Progress}
	}
	plain, release, err := decompress(source)
	if err != nil {
		return nil, err
	}
	r := &Reader{release: release, ignoreSizes: opts.ignoreSizes()}
	if r.next, err = parser(plain, opts); err != nil {
		release()
		return nil, err
	}
	return r, nil
}

// Next returns the next request, or io.EOF after the last. Any other error
// says which line or record is bad, and ends the trace.
func (r *Reader) Next() (Record, error) {
	record, err := r.next()
	if r.ignoreSizes {
		record.Size = 0
	}
	return record, err
}

// Close frees the decompressor. It does not close the source.
func (r *Reader) Close() { r.release() }

func parser(plain io.Reader, opts Options) (func() (Record, error), error) {
	format := strings.ToLower(opts.Format)
	auto := format == "" || format == "auto"
	head, plain, err := peek(plain, 10*oracleRecordSize)
	if err != nil {
		return nil, err
	}
	if format == "oraclegeneral" || auto && looksLikeOracle(head) {
		return oracleRecords(plain), nil
	}
	head, text, err := peek(input.Text(plain), maxLine)
	if err != nil {
		return nil, err
	}
	if bytes.IndexByte(head, 0) >= 0 {
		return nil, errors.New("binary data that is not an oracleGeneral trace: want that, or text")
	}
	switch {
	case format == "lines":
		return lineRecords(text), nil
	case auto || format == "csv" || format == "tsv":
		start := sampleRows(head, opts)
		if start.isList(opts, auto) {
			return lineRecords(text), nil
		}
		return tableRecords(text, start, opts)
	}
	return nil, fmt.Errorf("unknown trace format %q: %s", opts.Format,
		input.Suggest(opts.Format, []string{"auto", "lines", "csv", "tsv", "oracleGeneral"}))
}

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
