package workload

import (
	"cmp"
	"fmt"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/chestore/chestore/analysis/trace"
)

// Records is a trace, such as a [trace.Reader].
type Records interface {
	Next() (trace.Record, error)
}

// Replay reads each object of a trace whole, in the trace's order and at its
// times. If it has none, or the spec has Arrivals, the intervals are even. Of
// the spec it also uses Name, Chunk, and Size for the records that have none.
func Replay(records Records, spec Spec) (Source, error) {
	even := spec.Arrivals != 0
	spec, err := Spec{Arrivals: spec.Arrivals, Chunk: spec.Chunk, Class: Class{Name: spec.Name, Objects: 1, Size: spec.Size}}.Resolve()
	if err != nil {
		return nil, err
	}
	return &replay{records: records, class: spec.Classes[0], chunk: int64(spec.Chunk), gap: seconds(1 / spec.Arrivals), even: even}, nil
}

type replay struct {
	records Records
	class   Class
	chunk   int64
	gap     time.Duration
	even    bool
	begin   time.Time // the first time in the trace
	read    int64
	latest  Request
}

func (r *replay) Classes() []string { return []string{r.class.Name} }

func (r *replay) Next() (Request, error) {
	if r.latest.Segment < r.latest.Last {
		r.latest.seek(r.latest.Segment + 1)
		return r.latest, nil
	}
	record, err := r.records.Next()
	if err != nil {
		return Request{}, err
	}
	size := cmp.Or(record.Size, int64(r.class.Size))
	if err := checkObjectSize(size, r.chunk); err != nil {
		return Request{}, fmt.Errorf("request %d of the trace: %w", r.read+1, err)
	}
	at := r.timeOf(&record)
	r.latest = firstChunk(xxhash.Sum64(record.Name), size, r.chunk)
	r.latest.Time, r.latest.Whole = at, true
	r.read++
	return r.latest, nil
}

// timeOf never goes back, though a log that is written as responses end does.
func (r *replay) timeOf(record *trace.Record) time.Duration {
	if r.begin.IsZero() && !r.even {
		r.begin = record.Time
	}
	if r.begin.IsZero() {
		return time.Duration(r.read) * r.gap
	}
	return max(record.Time.Sub(r.begin), r.latest.Time)
}
