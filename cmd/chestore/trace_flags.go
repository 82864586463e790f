//go:build !small

package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/chestore/chestore/analysis/trace"
)

// traceFlags are the flags of every command that reads a trace.
type traceFlags struct {
	path string // empty when no trace was given
	opts trace.Options
}

func (t *traceFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&t.path, "trace", "", "read requests from this `file` (plain, gzip or zstd; - is standard input)")
	flags.StringVar(&t.opts.Format, "trace-format", "auto", "the trace's `form`: auto, lines, csv, tsv or oracleGeneral")
	flags.StringVar(&t.opts.NameColumn, "name-column", "", "the table `column` with the name: a header, or a number from 1")
	flags.StringVar(&t.opts.SizeColumn, "size-column", "", "the table `column` with the size in bytes, or none to ignore sizes")
}

// check refuses the flags that describe a trace when there is none.
func (t *traceFlags) check(flags *pflag.FlagSet) error {
	for _, name := range []string{"trace-format", "name-column", "size-column", "fit"} {
		if t.path == "" && flags.Changed(name) {
			return fmt.Errorf("--%s has no effect without --trace FILE", name)
		}
	}
	return nil
}

// traceFile is an open trace whose errors name the file.
type traceFile struct {
	reader *trace.Reader
	source io.Closer
	bar    *progressbar.ProgressBar
	cmd    *cobra.Command
	path   string
	begun  bool
}

// open starts on the trace, with a progress bar if standard error is a terminal.
func (t *traceFlags) open(cmd *cobra.Command) (*traceFile, error) {
	source, size := io.NopCloser(cmd.InOrStdin()), int64(-1)
	if t.path != "-" {
		file, err := os.Open(t.path)
		if err != nil {
			return nil, err
		}
		if info, err := file.Stat(); err == nil && info.Size() > 0 {
			size = info.Size()
		}
		source = file
	}
	f := &traceFile{source: source, bar: newByteBar(cmd.ErrOrStderr(), "trace", size), cmd: cmd, path: t.path}
	opts := t.opts
	opts.Progress = func(n int) { _ = f.bar.Add(n) } // a file that grows overruns the bar, harmlessly
	var err error
	if f.reader, err = trace.NewReader(source, opts); err != nil {
		f.Close()
		return nil, fmt.Errorf("%s: %w", t.path, err)
	}
	return f, nil
}

// Next returns the next request, or io.EOF after the last. It fails once the
// command is interrupted, and on a trace with no requests.
func (f *traceFile) Next() (trace.Record, error) {
	if err := f.cmd.Context().Err(); err != nil {
		return trace.Record{}, err
	}
	record, err := f.reader.Next()
	switch {
	case err == nil:
		f.begun = true
	case !errors.Is(err, io.EOF):
		err = fmt.Errorf("%s: %w", f.path, err)
	case !f.begun:
		err = fmt.Errorf("%s holds no requests", f.path)
	}
	return record, err
}

// Close clears the progress bar and closes the file.
func (f *traceFile) Close() {
	_ = f.bar.Finish()
	if f.reader != nil {
		f.reader.Close()
	}
	f.source.Close()
}
