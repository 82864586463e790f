//go:build !small

package main

import (
	"fmt"
	"io"

	"github.com/dustin/go-humanize"

	"github.com/chestore/chestore/internal/table"
	"github.com/chestore/chestore/testbed/load"
)

// replayResult is the result for a trace. Its hit ratio is that of the trace's
// requests, as plan's is. A daemon counts each of their chunks.
type replayResult struct {
	*load.Result
	HitRatio      float64 `json:"hit_ratio"`
	ChunkHitRatio float64 `json:"chunk_hit_ratio"`
}

func printLoadResult(w io.Writer, r *load.Result, ofTrace bool) error {
	fmt.Fprintf(w, "requests    %s in %s, %.1f in flight\n", humanize.Comma(int64(r.Requests)), roundSeconds(r.Seconds), r.InFlight)
	fmt.Fprintf(w, "throughput  %s requests/s, %s/s\n", humanize.Comma(int64(r.RequestsPerSecond+0.5)), humanize.Bytes(uint64(r.BytesPerSecond)))
	l := r.Latency
	fmt.Fprintf(w, "latency     p50 %v, p90 %v, p99 %v, p99.9 %v, max %v\n",
		roundSeconds(l.P50), roundSeconds(l.P90), roundSeconds(l.P99), roundSeconds(l.P999), roundSeconds(l.Max))
	fmt.Fprintf(w, "trouble     %d failed, %d wrong, %d retries, %d Nacks\n\n", r.Failed, r.Wrong, r.Retries, r.Nacks)

	var classes table.Table
	for _, heading := range []string{"class", "requests", "bytes", "hit ratio", "byte hit ratio"} {
		classes.Columns = append(classes.Columns, table.Column{Heading: heading})
	}
	rows := []load.ClassTraffic{{Class: "all", Traffic: r.Traffic}}
	if len(r.Classes) > 1 {
		rows = append(rows, r.Classes...)
	}
	if ofTrace && r.Objects.Requests != r.Requests {
		rows = []load.ClassTraffic{{Class: "all", Traffic: r.Objects}, {Class: "in chunks", Traffic: r.Traffic}}
	}
	for _, c := range rows {
		classes.Add(c.Class, humanize.Comma(int64(c.Requests)), humanize.Bytes(c.Bytes), fmt.Sprintf("%.4f", c.HitRatio), fmt.Sprintf("%.4f", c.ByteHitRatio))
	}
	_, err := io.WriteString(w, classes.String())
	return err
}
