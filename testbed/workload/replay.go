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

// Replay reads each object of a trace whole, in the trace's order and at even
// intervals. Of the spec it uses Name, Chunk, Arrivals, and Size for the
// records that have none.
func Replay(records Records, spec Spec) (Source, error) {
	spec, err := Spec{Arrivals: spec.Arrivals, Chunk: spec.Chunk, Class: Class{Name: spec.Name, Objects: 1, Size: spec.Size}}.Resolve()
	if err != nil {
		return nil, err
	}
	return &replay{records: records, class: spec.Classes[0], chunk: int64(spec.Chunk), gap: seconds(1 / spec.Arrivals)}, nil
}

type replay struct {
	records Records
	class   Class
	chunk   int64
	gap     time.Duration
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
	r.latest = firstChunk(xxhash.Sum64(record.Name), size, r.chunk)
	r.latest.Time = time.Duration(r.read) * r.gap
	r.read++
	return r.latest, nil
}
