package read

import (
	"errors"
	"io/fs"
	"slices"
	"time"

	"github.com/chestore/chestore/internal/prefetch"
	"github.com/chestore/chestore/store/flash/internal/format"
)

func (q *Queue) serveReads() {
	var results []Result
	for t := range q.tasks {
		q.unstarted.Add(-1)
		data, err := q.read(t)
		for _, l := range t.loads {
			l.failed = err != nil
			l.check(data[min(l.start-t.start, len(data)):])
		}
		results = q.takeWaiting(results, t, len(data))
		if len(results) > 0 {
			q.host.Answer(results)
		}
		results = slices.Delete(results, 0, len(results))
		q.Release(t.loads...)
	}
}

func (q *Queue) read(t *transfer) ([]byte, error) {
	t.buffer = q.buffers.Take(t.size)
	start := time.Now()
	n, err := q.device.ReadAt(t.loads[0].File.Name, t.buffer, t.start)
	q.host.Took(time.Since(start))
	// A region may be evicted between the look-up and the read.
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		q.host.Failed(err)
	}
	return t.buffer[:n], err
}

// check parses a load's records out of what was read, so that forwarding need not.
func (l *Load) check(data []byte) {
	for i := l.mask.First(); i <= l.mask.Last(); i++ {
		offset := l.place.Offset(i)
		rest := data[min(offset-l.start, len(data)):]
		// The checksum reads in an order that the processor does not foresee.
		if next := rest[min(l.place.Stride(), len(rest)):]; len(next) > 0 {
			prefetch.Bytes(next[:min(l.place.Stride(), len(next))])
		}
		record, length := format.ParseRecord(rest, l.File.Seed, offset)
		if length == l.place.Stride() {
			l.records[i] = record
		}
	}
}

// takeWaiting marks a transfer as read, and appends the requests that came meanwhile.
func (q *Queue) takeWaiting(results []Result, t *transfer, bytes int) []Result {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.stats.ReadBytes += int64(bytes)
	for _, l := range t.loads {
		for _, r := range l.waiting {
			results = append(results, Result{r, l})
		}
		q.waiting -= len(l.waiting)
		l.loaded, l.waiting = true, nil
	}
	return results
}
