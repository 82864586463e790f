// Command bench measures forwarders side by side in one run: chestore, any
// others that are given, and the limit that sockets set. Run it through
// scripts/bench; docs/performance.md has the method. It needs Linux.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/signal"
	"regexp"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/pflag"
)

// options is the command line.
type options struct {
	chestore  string
	baselines []string
	others    []string
	only      string
	rounds    int
	duration  time.Duration
	json      bool
	respond   int
	relay     bool
}

func main() {
	var o options
	pflag.StringVar(&o.chestore, "chestore", "", "the chestore `BINARY` to measure")
	pflag.StringArrayVar(&o.baselines, "baseline", nil, "another chestore `BINARY`, by its absolute path, to measure alongside (repeats)")
	pflag.StringArrayVar(&o.others, "other", nil, "a running forwarder, as `NAME,PID,URI[,URI...]` (repeats); it needs a tcp or unix URI and a store of 10,000 to 65,536 packets")
	pflag.StringVar(&o.only, "only", "", "run only the cases whose names match this `REGEXP`")
	pflag.IntVar(&o.rounds, "rounds", 5, "measurements of each case and forwarder")
	pflag.DurationVar(&o.duration, "duration", 2*time.Second, "length of one measurement")
	pflag.BoolVar(&o.json, "json", false, "print JSON")
	pflag.IntVar(&o.respond, "respond", 0, "be the limit, with a body of this many bytes")
	pflag.BoolVar(&o.relay, "relay", false, "be the limit for misses")
	_, _ = pflag.CommandLine.MarkHidden("respond"), pflag.CommandLine.MarkHidden("relay")
	pflag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := o.run(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (o *options) run(ctx context.Context) error {
	if o.respond > 0 {
		return serve(ctx, newResponder(o.respond))
	}
	if o.relay {
		return serve(ctx, new(relay))
	}
	only, err := regexp.Compile(o.only)
	if err != nil {
		return fmt.Errorf("--only: %w", err)
	}
	cases := slices.DeleteFunc(allCases(), func(c benchCase) bool { return !only.MatchString(c.name) })
	if len(cases) == 0 || o.rounds < 1 || o.duration <= 0 {
		return fmt.Errorf("nothing to measure: %d cases, %d rounds of %v", len(cases), o.rounds, o.duration)
	}
	var rows []row
	for _, c := range cases {
		fmt.Fprintln(os.Stderr, c.name)
		measured, err := o.runCase(ctx, c)
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		rows = append(rows, measured...)
	}
	if o.json {
		return json.NewEncoder(os.Stdout).Encode(rows)
	}
	return printTable(os.Stdout, rows)
}
