//go:build !small

package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/schollz/progressbar/v3"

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

func writeRunsJSON(w io.Writer, runs []*report.Run) error {
	return printJSON(w, map[string][]*report.Run{"runs": runs})
}

func (t *testbedFlags) print(stdout io.Writer, runs []*report.Run) error {
	if len(runs) == 0 {
		return nil
	}
	write := report.WriteText
	switch {
	case t.json:
		write = writeRunsJSON
	case t.csv:
		write = report.WriteCSV
	}
	if err := write(stdout, runs); err != nil || t.out == "" {
		return err
	}
	for name, write := range map[string]func(io.Writer, []*report.Run) error{
		"results.txt": report.WriteText, "results.json": writeRunsJSON, "results.csv": report.WriteCSV,
	} {
		if err := writeWhole(filepath.Join(t.out, name), func(w io.Writer) error { return write(w, runs) }); err != nil {
			return err
		}
	}
	return nil
}

func listPages(w io.Writer, run *report.Run) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\nNODE\tSTATUS PAGE\tFACE")
	for _, node := range run.Nodes {
		fmt.Fprintf(table, "%s\thttp://%s/\t%s\n", node.Name, node.HTTP, node.Face)
	}
	fmt.Fprintln(table, "\nStill running under load. Ctrl-C stops everything.")
	_ = table.Flush()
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
