package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"text/tabwriter"

	"github.com/dustin/go-humanize"
)

// figure is one quantity over the rounds.
type figure struct {
	Median float64 `json:"median"`
	Min    float64 `json:"min"`
	Max    float64 `json:"max"`
}

// row is one subject in one case.
type row struct {
	Case         string `json:"case"`
	Subject      string `json:"subject"`
	PerSecond    figure `json:"packets_per_second"`
	PerCPUSecond figure `json:"packets_per_cpu_second"`
	// FirstOverThis is the case's first subject's median per CPU-second over this one's.
	FirstOverThis float64 `json:"first_over_this"`
	P50           figure  `json:"p50_microseconds"`
	P99           figure  `json:"p99_microseconds"`
	P999          figure  `json:"p999_microseconds"`
}

func (s *subject) figure(of func(sample) float64) figure {
	var values []float64
	for _, sample := range s.samples {
		values = append(values, of(sample))
	}
	slices.Sort(values)
	n := len(values)
	return figure{(values[(n-1)/2] + values[n/2]) / 2, values[0], values[n-1]}
}

func summarise(benchCase string, s, first *subject) row {
	perCPUSecond := func(s sample) float64 { return s.perCPUSecond }
	return row{
		Case: benchCase, Subject: s.name,
		PerSecond:     s.figure(func(s sample) float64 { return s.perSecond }),
		PerCPUSecond:  s.figure(perCPUSecond),
		FirstOverThis: first.figure(perCPUSecond).Median / s.figure(perCPUSecond).Median,
		P50:           s.figure(func(s sample) float64 { return s.latency.P50 * 1e6 }),
		P99:           s.figure(func(s sample) float64 { return s.latency.P99 * 1e6 }),
		P999:          s.figure(func(s sample) float64 { return s.latency.P999 * 1e6 }),
	}
}

// String gives the median, and half the range as a share of it.
func (f figure) String() string {
	return fmt.Sprintf("%s ±%.0f%%", humanize.Comma(int64(math.Round(f.Median))), 50*(f.Max-f.Min)/f.Median)
}

func printTable(w io.Writer, rows []row) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "case\tsubject\tpackets/s\tpackets/CPU-s\tfirst ÷ this\tp50 µs\tp99 µs\tp99.9 µs")
	for _, r := range rows {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%.2f\t%s\t%s\t%s\n", r.Case, r.Subject, r.PerSecond, r.PerCPUSecond, r.FirstOverThis, r.P50, r.P99, r.P999)
	}
	return table.Flush()
}
