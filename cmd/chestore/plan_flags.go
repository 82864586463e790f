//go:build !small

package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/analysis/plan"
)

func registerWorkload(flags *pflag.FlagSet, w *plan.Workload) {
	flags.Var(amountFlag(&w.Objects), "objects", "the `number` of objects in the catalogue, such as 1e8 or 100M")
	flags.Var(newOptionalFloat(&w.Zipf), "zipf", "Zipf popularity with this `exponent`")
	flags.Var(newOptionalFloat(&w.Geometric), "geometric", "each object is this `ratio` as popular as the one before")
	flags.Var(newTextList(&w.Pieces), "pieces", "a power law in pieces, each `last-rank:exponent`: 1e5:0.6,1e8:0.8")
	flags.Var(&w.ObjectSize, "object-size", "the size of each object")
	flags.StringVar(&w.Mix, "mix", "", "a workload from the papers, by `name`: 2011, 2015, torrents or video")
	flags.Var(amountFlag(&w.Rate), "rate", "`requests` for objects a second")
	flags.TextVar(&w.Traffic, "traffic", w.Traffic, "or the `bandwidth` requested, such as 10Gb/s")
	flags.Var(newList(&w.ReadTimes, time.ParseDuration), "read-times", "the `durations` of reading an object: 30m,1h,2h")
	flags.TextVar(&w.BitRate.Mean, "bitrate", w.BitRate.Mean, "the `bandwidth` at which an object is read, such as 15Mb/s")
}

// rivals are flags that say one thing in different ways. When one is given,
// forget drops what a file has said in any of them.
type rivals struct {
	flags  []string
	forget func()
}

func workloadRivals(w *plan.Workload) []rivals {
	return []rivals{
		{[]string{"zipf", "geometric", "pieces"}, func() { w.Zipf, w.Geometric, w.Pieces = nil, nil, nil }},
		{[]string{"rate", "traffic"}, func() { w.Rate, w.Traffic = 0, 0 }},
	}
}

// readUnderFlags decodes the file that args names, if any, over *question, and
// then puts back what the flags that are bound to it had set.
func readUnderFlags[T any](p *planner, args []string, question *T) error {
	args = p.trace.takeArgs(args, isPlanFile[T])
	if len(args) == 0 {
		return nil
	}
	if len(args) > 1 {
		return fmt.Errorf("%s takes one plan file; logs go after --trace", p.cmd.CommandPath())
	}
	flags, given := p.cmd.Flags(), map[pflag.Value]string{}
	flags.Visit(func(f *pflag.Flag) { given[f.Value] = f.Value.String() })
	if err := input.ReadYAML(args[0], question); err != nil {
		if !isYAML(args[0]) {
			return fmt.Errorf("%s is no plan file; if it is a log, give --trace %[1]s\n%.300s", args[0], err.Error())
		}
		return err
	}
	for _, r := range p.rivals {
		if slices.ContainsFunc(r.flags, flags.Changed) {
			r.forget()
		}
	}
	for value, text := range given {
		if err := value.Set(text); err != nil {
			return err
		}
	}
	return nil
}
