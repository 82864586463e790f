package scenario

import (
	"context"
	"reflect"

	"github.com/chestore/chestore/analysis/trace"
	"github.com/chestore/chestore/testbed/workload"
)

// OpenTrace starts on the scenario's trace, which must be closed, and deals it out to some users.
func (s *Scenario) OpenTrace(ctx context.Context, users int) (*trace.Files, []workload.Source, error) {
	files, err := s.openFiles(ctx)
	if err != nil {
		return nil, nil, err
	}
	sources, err := workload.Deal(files, s.replay, users)
	if err != nil {
		files.Close()
		return nil, nil, err
	}
	return files, sources, nil
}

func (s *Scenario) openFiles(ctx context.Context) (*trace.Files, error) {
	paths, _, err := trace.Expand([]string{s.Trace})
	if err != nil {
		return nil, err
	}
	return trace.Open(ctx, paths, nil, s.TraceOptions)
}

// resolveTrace looks at the trace, and makes Workload a catalogue with objects as large as the trace's may be.
func (s *Scenario) resolveTrace(p *problems) {
	if s.Trace == "" {
		p.require(reflect.ValueOf(s.TraceOptions).IsZero(), "trace_options", "there is no trace: add trace: FILE")
		return
	}
	w := &s.Workload
	s.replay = workload.Spec{Seed: w.Seed, Arrivals: w.Arrivals, Chunk: w.Chunk, Class: workload.Class{Name: w.Name, Size: w.Size}}
	p.require(reflect.DeepEqual(*w, s.replay), "workload", "the trace says what is requested: keep only seed, arrivals, chunk, name and size")
	files, err := s.openFiles(context.Background())
	if err != nil {
		p.add("trace", "%v", err)
		return
	}
	defer files.Close()
	first, err := files.Next()
	if err != nil {
		p.add("trace", "%v", err)
	}
	w.Objects = 1
	if first.Size > 0 {
		const manyChunks = 1 << 30
		w.MaxSize = max(w.Size, manyChunks)
	}
}
