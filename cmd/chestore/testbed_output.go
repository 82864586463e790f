//go:build !small

package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/schollz/progressbar/v3"

	"github.com/chestore/chestore/analysis/plot"
	"github.com/chestore/chestore/internal/table"
	"github.com/chestore/chestore/testbed/report"
	"github.com/chestore/chestore/testbed/scenario"
)

// testbedProgress writes a line for each step, and on a terminal a bar under it.
type testbedProgress struct {
	stderr io.Writer
	bar    *progressbar.ProgressBar
}

func (p *testbedProgress) Say(text string) {
	p.Progress(1)
	fmt.Fprintln(p.stderr, text)
}

func (p *testbedProgress) Progress(done float64) {
	const steps = 1000
	if p.bar == nil && done < 1 {
		p.bar = newByteBar(p.stderr, "", steps)
		progressbar.OptionShowBytes(false)(p.bar)
	}
	if p.bar != nil {
		_ = p.bar.Set(int(done * steps))
	}
	if done == 1 {
		p.bar = nil
	}
}

func (t *testbedFlags) print(stdout io.Writer, runs []*report.Run) error {
	if len(runs) == 0 {
		return nil
	}
	summary := report.Summarize(runs)
	files := map[string]func(io.Writer) error{
		"results.txt": func(w io.Writer) error { return report.WriteText(w, runs) },
		"results.csv": func(w io.Writer) error { return report.WriteCSV(w, runs) },
		"results.json": func(w io.Writer) error {
			return printJSON(w, struct {
				Runs    []*report.Run  `json:"runs"`
				Summary report.Summary `json:"summary"`
			}{runs, summary})
		},
		"summary.csv": summary.WriteCSV,
	}
	write := files["results.txt"]
	switch {
	case t.json:
		write = files["results.json"]
	case t.csv:
		write = files["results.csv"]
	case t.seeds > 1:
		write = summary.WriteText
	}
	err := write(stdout)
	if t.out != "" {
		for name, write := range files {
			err = errors.Join(err, writeWhole(filepath.Join(t.out, name), write))
		}
		err = errors.Join(err, plot.Save(filepath.Join(t.out, "hit-ratio.svg"), summary.Charts()))
	}
	if t.plot != "" {
		err = errors.Join(err, plot.Save(t.plot, summary.Charts()))
	}
	return err
}

func listPages(w io.Writer, run *report.Run) {
	pages := table.Table{Columns: []table.Column{{Heading: "NODE"}, {Heading: "STATUS PAGE"}, {Heading: "FACE"}}}
	for _, node := range run.Nodes {
		pages.Add(node.Name, "http://"+node.HTTP+"/", node.Face)
	}
	fmt.Fprintf(w, "\n%s\nStill running under load. Ctrl-C stops everything.\n", pages.String())
}

func (t *testbedFlags) listRuns(w io.Writer, scenarios []*scenario.Scenario) error {
	type entry struct {
		Settings []string       `json:"settings,omitempty"`
		Levels   []report.Level `json:"levels"`
	}
	var entries []entry
	var lines []string
	for _, s := range scenarios {
		levels := report.LevelsOf(s)
		entries = append(entries, entry{s.Settings, levels})
		lines = append(lines, strings.Join(append(s.Settings, report.Topology(levels)), ": "))
	}
	return printLine(w, t.json, map[string][]entry{"runs": entries}, strings.Join(lines, "\n"))
}
