package trace

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/cespare/xxhash/v2"
)

// The most requests, and bytes of their names, that are read ahead to learn sizes.
const (
	maxAheadRequests = 1 << 15
	maxAheadBytes    = 4 << 20
)

// Files reads several files as one trace, in the order of their times.
//
// A cache holds one copy of an object, whatever sizes a log gives for it. So an
// object keeps the largest size seen up to and shortly after its first request,
// or the mean size if none was.
type Files struct {
	merge   *merge
	objects *objectTable
	report  Report

	ahead      []aheadRecord
	aheadBytes int   // of their names
	end        error // what follows them
	name       []byte

	sizeSum, sizeCount float64
}

type aheadRecord struct {
	name string
	hash uint64
	size int64
	time time.Time
}

// Open prepares to read the files that [Expand] has listed. The path "-" stands
// for stdin. Reading fails once ctx has ended. The result must be closed.
func Open(ctx context.Context, paths []string, stdin io.Reader, opts Options) (*Files, error) {
	f := &Files{objects: new(objectTable)}
	f.merge = &merge{ctx: ctx, stdin: stdin, opts: opts, selector: newSelector(opts), opened: f.report.addFile, leftOut: f.leaveOut}
	if err := f.merge.arrange(paths); err != nil {
		return nil, err
	}
	return f, nil
}

// Next returns the next request, or io.EOF after the last. Any other error
// names its file. A trace without any request is an error too.
func (f *Files) Next() (Record, error) {
	f.readAhead()
	if len(f.ahead) == 0 {
		if errors.Is(f.end, io.EOF) && f.report.requests == 0 {
			return Record{}, f.report.emptyError()
		}
		return Record{}, f.end
	}
	next := f.ahead[0]
	f.ahead, f.aheadBytes, f.name = f.ahead[1:], f.aheadBytes-len(next.name), append(f.name[:0], next.name...)
	o := f.objects.find(next.hash)
	if o.size() == 0 && f.sizeCount > 0 {
		o.offer(int64(f.sizeSum / f.sizeCount))
	}
	record := Record{Name: f.name, Size: o.size(), Time: next.time}
	f.report.addRequest(&record, next.size, *o&requested != 0)
	*o |= requested
	return record, nil
}

func (f *Files) readAhead() {
	for f.end == nil && len(f.ahead) < maxAheadRequests && f.aheadBytes < maxAheadBytes {
		record, err := f.merge.next()
		if err != nil {
			f.end = err
			return
		}
		f.aheadBytes += len(record.Name)
		f.ahead = append(f.ahead, aheadRecord{string(record.Name), f.learnSize(record.Name, record.Size), record.Size, record.Time})
	}
}

// learnSize returns the name's hash.
func (f *Files) learnSize(name []byte, size int64) uint64 {
	hash := xxhash.Sum64(name)
	if size > 0 {
		f.objects.find(hash).offer(size)
		f.sizeSum += float64(size)
		f.sizeCount++
	}
	return hash
}

func (f *Files) leaveOut(reason string, r *row, name []byte) {
	if r.data {
		f.learnSize(name, r.size)
	}
	f.report.addLeftOut(reason, r.line)
}

// Report covers what has been read so far.
func (f *Files) Report() *Report { return &f.report }

// Close closes the files that are still open.
func (f *Files) Close() { f.merge.close() }
