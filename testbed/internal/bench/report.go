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
	// Low and High are the quartiles.
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// row is one subject in one case.
type row struct {
	Case         string `json:"case"`
	Subject      string `json:"subject"`
	PerSecond    figure `json:"packets_per_second"`
	PerCPUSecond figure `json:"packets_per_cpu_second"`
	// FirstOverThis is the case's first subject's packets per CPU-second over
	// this one's, round by round.
	FirstOverThis figure `json:"first_over_this"`
	P50           figure `json:"p50_microseconds"`
	P99           figure `json:"p99_microseconds"`
	P999          figure `json:"p999_microseconds"`
}

func figureOf(rounds int, value func(round int) float64) figure {
	values := make([]float64, rounds)
	for i := range values {
		values[i] = value(i)
	}
	slices.Sort(values)
	return figure{(values[(rounds-1)/2] + values[rounds/2]) / 2, values[rounds/4], values[rounds-1-rounds/4]}
}

func summarise(benchCase string, s, first *subject) row {
	n, own := len(s.samples), s.samples
	return row{
		Case: benchCase, Subject: s.name,
		PerSecond:     figureOf(n, func(i int) float64 { return own[i].perSecond }),
		PerCPUSecond:  figureOf(n, func(i int) float64 { return own[i].perCPUSecond }),
		FirstOverThis: figureOf(n, func(i int) float64 { return first.samples[i].perCPUSecond / own[i].perCPUSecond }),
		P50:           figureOf(n, func(i int) float64 { return own[i].latency.P50 * 1e6 }),
		P99:           figureOf(n, func(i int) float64 { return own[i].latency.P99 * 1e6 }),
		P999:          figureOf(n, func(i int) float64 { return own[i].latency.P999 * 1e6 }),
	}
}

// spread is half the distance between the quartiles, as a share of the median.
func (f figure) spread() string { return fmt.Sprintf("±%.0f%%", 50*(f.High-f.Low)/f.Median) }

func (f figure) String() string {
	return humanize.Comma(int64(math.Round(f.Median))) + " " + f.spread()
}

func printTable(w io.Writer, rows []row) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "case\tsubject\tpackets/s\tpackets/CPU-s\tfirst ÷ this\tp50 µs\tp99 µs\tp99.9 µs")
	for _, r := range rows {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%.2f %s\t%s\t%s\t%s\n", r.Case, r.Subject, r.PerSecond, r.PerCPUSecond,
			r.FirstOverThis.Median, r.FirstOverThis.spread(), r.P50, r.P99, r.P999)
	}
	return table.Flush()
}
