//go:build !small

package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/workload"
)

func newLoadCommand() *cobra.Command {
	var flags loadFlags
	cmd := &cobra.Command{
		Use:   "load",
		Short: "Drive any NDN forwarder with a workload, and measure it from outside",
		Long: `Load sends a seeded workload or a trace to a forwarder, checks every byte that
comes back, and reports throughput, latency and the hit ratio. The Data comes
from an origin, which this or another run of load plays.`,
		Example: `  chestore load --origin --objects 1e6 --zipf 0.8 --warmup 1e6 --requests 1e6
  chestore load --origin --trace requests.csv.zst
  chestore load --origin-only --origin-listen tcp://127.0.0.1:7000`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return flags.run(cmd) },
	}
	flags.register(cmd.Flags())
	return cmd
}

func (l *loadFlags) run(cmd *cobra.Command) error {
	if err := l.complete(cmd); err != nil {
		return err
	}
	source, closeSource, err := l.openSource(cmd)
	if err != nil {
		return err
	}
	defer closeSource()
	ctx := cmd.Context()
	if l.withOrigin {
		l.consumer.Origin, err = onceListening(ctx, func() (*load.Origin, error) { return load.StartOrigin(ctx, l.origin) })
		if err != nil {
			return err
		}
		defer l.consumer.Origin.Close()
	}
	if l.originOnly {
		return l.serveOrigin(cmd, l.consumer.Origin)
	}
	consumer, err := onceListening(ctx, func() (*load.Consumer, error) { return load.Dial(ctx, l.consumer, source) })
	if err != nil {
		return err
	}
	defer consumer.Close()
	return l.measure(cmd, consumer)
}

func (l *loadFlags) openSource(cmd *cobra.Command) (source workload.Source, closeSource func(), err error) {
	if l.trace.path == "" {
		source, err = workload.New(l.spec)
		return source, func() {}, err
	}
	file, err := l.trace.open(cmd)
	if err != nil {
		return nil, nil, err
	}
	if source, err = workload.Replay(file, l.spec); err != nil {
		file.Close()
	}
	return source, file.Close, err
}

// measure prints what was measured even if the run was cut short.
func (l *loadFlags) measure(cmd *cobra.Command, consumer *load.Consumer) error {
	if l.warmup != (load.Limit{}) {
		if _, err := l.runPhase(cmd, consumer, "warm-up", l.warmup); err != nil {
			return fmt.Errorf("warm-up: %w", err)
		}
	}
	result, err := l.runPhase(cmd, consumer, "load", l.limit)
	switch {
	case result.Requests+result.Failed+result.Wrong == 0 && err == nil:
		return errors.New("nothing is left to measure after the warm-up")
	case result.Requests == 0 && err != nil:
		return err
	case l.json:
		return errors.Join(err, printJSON(cmd.OutOrStdout(), result))
	}
	return errors.Join(err, printLoadResult(cmd.OutOrStdout(), &result))
}

func (l *loadFlags) runPhase(cmd *cobra.Command, consumer *load.Consumer, label string, limit load.Limit) (load.Result, error) {
	if l.trace.path == "" { // a trace shows its own progress
		defer showRequests(cmd, consumer, label, limit)()
	}
	result, err := consumer.Run(cmd.Context(), limit)
	if err == nil && result.Failed+result.Wrong > 0 {
		err = fmt.Errorf("%d requests got no Data, and %d got wrong bytes", result.Failed, result.Wrong)
	}
	return result, err
}

// showRequests keeps a progress bar up to date until stop is called.
func showRequests(cmd *cobra.Command, consumer *load.Consumer, label string, limit load.Limit) (stop func()) {
	total := int64(limit.Requests)
	if total == 0 {
		total = -1
	}
	bar := newByteBar(cmd.ErrOrStderr(), label, total)
	progressbar.OptionShowBytes(false)(bar)
	progressbar.OptionShowCount()(bar)
	done := make(chan struct{})
	go func() {
		for tick := time.Tick(200 * time.Millisecond); ; {
			select {
			case <-tick:
				_ = bar.Set64(int64(consumer.Progress()))
			case done <- struct{}{}:
				return
			}
		}
	}()
	return func() {
		<-done
		_ = bar.Finish()
	}
}
