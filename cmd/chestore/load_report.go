//go:build !small

package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"github.com/chestore/chestore/testbed/load"
)

func printLoadResult(w io.Writer, r *load.Result) error {
	fmt.Fprintf(w, "requests    %s in %s, %.1f in flight\n", humanize.Comma(int64(r.Requests)), roundSeconds(r.Seconds), r.InFlight)
	fmt.Fprintf(w, "throughput  %s requests/s, %s/s\n", humanize.Comma(int64(r.RequestsPerSecond+0.5)), humanize.Bytes(uint64(r.BytesPerSecond)))
	l := r.Latency
	fmt.Fprintf(w, "latency     p50 %v, p90 %v, p99 %v, p99.9 %v, max %v\n",
		roundSeconds(l.P50), roundSeconds(l.P90), roundSeconds(l.P99), roundSeconds(l.P999), roundSeconds(l.Max))
	fmt.Fprintf(w, "trouble     %d failed, %d wrong, %d retries, %d Nacks\n\n", r.Failed, r.Wrong, r.Retries, r.Nacks)

	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "class\trequests\tbytes\thit ratio\tbyte hit ratio")
	rows := []load.ClassTraffic{{Class: "all", Traffic: r.Traffic}}
	if len(r.Classes) > 1 {
		rows = append(rows, r.Classes...)
	}
	for _, c := range rows {
		fmt.Fprintf(table, "%s\t%s\t%s\t%.4f\t%.4f\n", c.Class, humanize.Comma(int64(c.Requests)), humanize.Bytes(c.Bytes), c.HitRatio, c.ByteHitRatio)
	}
	return table.Flush()
}
