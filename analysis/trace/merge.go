package trace

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"
)

// maxOpenFiles bounds the files whose times overlap and are merged. Others wait their turn.
const maxOpenFiles = 64

// A merge reads files in the order of their requests' times: rotated files one
// after another, and those of several servers side by side. If one has no times,
// or is a pipe, it reads them all one after another.
type merge struct {
	ctx      context.Context
	stdin    io.Reader
	opts     Options
	selector *selector
	opened   func(path string, f *form)
	leftOut  func(reason string, r *row, name []byte)

	byTime  bool
	waiting []*file
	reading []*file
	latest  *file // whose head was returned last, and is to be replaced
}

type file struct {
	path, log string
	first     time.Time
	source    io.Closer
	reader    *Reader
	head      Record
}

// arrange puts the files in order.
func (m *merge) arrange(paths []string) error {
	m.byTime = len(paths) > 1
	for _, path := range oldestFirst(paths) {
		log, _ := rotation(path)
		m.waiting = append(m.waiting, &file{path: path, log: log})
		info, err := os.Stat(path)
		m.byTime = m.byTime && path != "-" && err == nil && info.Mode().IsRegular()
	}
	for _, f := range m.waiting {
		if !m.byTime {
			return nil
		}
		if err := m.findFirstTime(f); err != nil {
			return err
		}
	}
	if m.byTime {
		slices.SortStableFunc(m.waiting, func(a, b *file) int { return a.first.Compare(b.first) })
	}
	return nil
}

func (m *merge) findFirstTime(f *file) error {
	opts := m.opts
	opts.Progress = nil
	if err := m.open(f, opts, newSelector(opts)); err != nil {
		return err
	}
	defer f.close()
	more, err := f.advance()
	f.first, f.head = f.head.Time, Record{}
	m.byTime = !more || !f.first.IsZero()
	return err
}

func (m *merge) open(f *file, opts Options, selector *selector) (err error) {
	source := io.NopCloser(m.stdin)
	if f.path != "-" {
		source, err = os.Open(f.path)
		if err != nil {
			return err
		}
	}
	f.source = source
	f.reader, err = newReader(interruptible{m.ctx, source}, opts, selector)
	if err != nil {
		source.Close()
		return fmt.Errorf("%s: %w", f.path, err)
	}
	return nil
}

// next returns a record that is valid until the next call.
func (m *merge) next() (Record, error) {
	if m.latest != nil {
		if err := m.advance(m.latest); err != nil {
			return Record{}, err
		}
	}
	for m.latest = m.earliest(); len(m.waiting) > 0 && m.isDue(m.waiting[0]); m.latest = m.earliest() {
		f := m.waiting[0]
		if err := m.open(f, m.opts, m.selector); err != nil {
			return Record{}, err
		}
		m.waiting, m.reading = m.waiting[1:], append(m.reading, f)
		m.opened(f.path, &f.reader.form)
		f.reader.leftOut = m.leftOut
		if err := m.advance(f); err != nil {
			return Record{}, err
		}
	}
	if m.latest == nil {
		return Record{}, io.EOF
	}
	return m.latest.head, nil
}

func (m *merge) earliest() *file {
	if len(m.reading) == 0 {
		return nil
	}
	return slices.MinFunc(m.reading, func(a, b *file) int { return a.head.Time.Compare(b.head.Time) })
}

// isDue reports whether a waiting file has the next request. The files of one log never overlap.
func (m *merge) isDue(f *file) bool {
	return m.latest == nil || m.byTime && len(m.reading) < maxOpenFiles && f.first.Before(m.latest.head.Time) &&
		!slices.ContainsFunc(m.reading, func(other *file) bool { return other.log == f.log })
}

// advance reads a file's next request, or closes it at its end.
func (m *merge) advance(f *file) error {
	more, err := f.advance()
	if !more {
		f.close()
		m.reading = slices.DeleteFunc(m.reading, func(other *file) bool { return other == f })
	}
	return err
}

func (m *merge) close() {
	for _, f := range m.reading {
		f.close()
	}
	m.reading, m.waiting, m.latest = nil, nil, nil
}

func (f *file) advance() (more bool, err error) {
	f.head, err = f.reader.Next()
	if err != nil && !errors.Is(err, io.EOF) {
		return false, fmt.Errorf("%s: %w", f.path, err)
	}
	return err == nil, nil
}

func (f *file) close() {
	f.reader.Close()
	f.source.Close()
	f.reader = nil
}

// interruptible fails once its context has ended.
type interruptible struct {
	ctx    context.Context
	source io.Reader
}

func (r interruptible) Read(buf []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.source.Read(buf)
}
