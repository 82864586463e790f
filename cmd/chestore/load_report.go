package main

import (
	"encoding/json"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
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

// roundSeconds keeps three significant digits.
func roundSeconds(seconds float64) time.Duration {
	d, unit := time.Duration(seconds*float64(time.Second)), time.Duration(1)
	for d/unit >= 1000 {
		unit *= 10
	}
	return d.Round(unit)
}

// serveOrigin prints one line when the origin is ready, and one when it stops.
func (l *loadFlags) serveOrigin(cmd *cobra.Command, origin *load.Origin) error {
	ready := struct {
		Prefix     ndn.Name `json:"prefix"`
		Listen     face.URI `json:"listen,omitzero"`
		Registered face.URI `json:"registered,omitzero"`
	}{l.origin.Prefix, origin.Address(), l.origin.Register}
	where := ready.Listen
	if where == (face.URI{}) {
		where = ready.Registered
	}
	if err := printLine(cmd.OutOrStdout(), l.json, ready, fmt.Sprintf("serving %v at %v", ready.Prefix, where)); err != nil {
		return err
	}
	<-cmd.Context().Done()
	var total load.Count
	for _, count := range origin.Served() {
		total = total.Plus(count)
	}
	return printLine(cmd.OutOrStdout(), l.json, total, fmt.Sprintf("served %d requests, %s", total.Requests, humanize.Bytes(total.Bytes)))
}

// printLine writes a result on one line, for a program to read as it appears.
func printLine[T any](w io.Writer, asJSON bool, result T, text string) error {
	if asJSON {
		return json.NewEncoder(w).Encode(result)
	}
	_, err := fmt.Fprintln(w, text)
	return err
}
