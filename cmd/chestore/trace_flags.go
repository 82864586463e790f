//go:build !small

package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/chestore/chestore/analysis/trace"
)

// traceFlags are the flags of every command that reads a trace.
type traceFlags struct {
	paths []string
	opts  trace.Options
}

func (t *traceFlags) register(flags *pflag.FlagSet) {
	flags.Var((*pathsFlag)(&t.paths), "trace", "read requests from this `file`: a log, table, list or capture; a folder or pattern; - for standard input (repeats)")
	flags.StringVar(&t.opts.Format, "trace-format", "auto", "the trace's `form`: "+strings.Join(trace.Formats(), ", "))
	flags.StringVar(&t.opts.NameColumn, "name-column", "", "the `column` with the name: a header, a JSON path such as request.uri, or a number from 1")
	flags.StringVar(&t.opts.SizeColumn, "size-column", "", "the `column` with the size in bytes, or none to ignore sizes")
	flags.BoolVar(&t.opts.IgnoreQuery, "ignore-query", false, "take URLs that differ only after the ? for one object")
	flags.BoolVar(&t.opts.AllRows, "all-rows", false, "keep the rows that a cache would not serve, such as POST and errors")
}

func (t *traceFlags) given() bool { return len(t.paths) > 0 }

// check refuses the flags that describe a trace when there is none.
func (t *traceFlags) check(flags *pflag.FlagSet) error {
	for _, name := range []string{"trace-format", "name-column", "size-column", "ignore-query", "all-rows", "fit"} {
		if !t.given() && flags.Changed(name) && (name != "fit" || !flags.Changed("from")) {
			return fmt.Errorf("--%s has no effect without --trace FILE", name)
		}
	}
	return nil
}

// takeArgs adds the files that a shell has made of "--trace access.log*", and
// returns the arguments that are the command's own.
func (t *traceFlags) takeArgs(args []string, isOwn func(path string) bool) (own []string) {
	for _, arg := range args {
		if t.given() && !isOwn(arg) {
			t.paths = append(t.paths, arg)
		} else {
			own = append(own, arg)
		}
	}
	return own
}

// pathsFlag gathers a path each time that it is given.
type pathsFlag []string

func (p *pathsFlag) String() string { return strings.Join(*p, " ") }
func (*pathsFlag) Type() string     { return "file" }

func (p *pathsFlag) Set(path string) error {
	// Setting a flag to what it prints must change nothing.
	if path != p.String() {
		*p = append(*p, path)
	}
	return nil
}

// openTrace is a trace with a progress bar, which shows if standard error is a terminal.
type openTrace struct {
	*trace.Files
	bar    *progressbar.ProgressBar
	stderr io.Writer
}

func (t *traceFlags) open(cmd *cobra.Command) (*openTrace, error) {
	paths, size, err := trace.Expand(t.paths)
	if err != nil {
		return nil, err
	}
	bar, opts := newByteBar(cmd.ErrOrStderr(), "trace", cmp.Or(size, -1)), t.opts
	opts.Progress = func(n int) { _ = bar.Add(n) } // a file that grows overruns the bar, harmlessly
	files, err := trace.Open(cmd.Context(), paths, cmd.InOrStdin(), opts)
	if err != nil {
		return nil, err
	}
	return &openTrace{files, bar, cmd.ErrOrStderr()}, nil
}

// Close clears the progress bar, closes the files, and says how they were read.
func (t *openTrace) Close() {
	_ = t.bar.Finish()
	t.Files.Close()
	t.Report().Print(t.stderr)
}
