//go:build !small

package main

import (
	"errors"
	"fmt"
	"sync"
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
  chestore load --origin --trace access.log --speed 10
  chestore load --origin-only --origin-listen tcp://127.0.0.1:7000`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if own := flags.trace.takeArgs(args, isYAML); len(own) > 0 {
				return fmt.Errorf("load takes no arguments: give a log as --trace %[1]s, or a workload file as --workload %[1]s", own[0])
			}
			return flags.run(cmd)
		},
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
	closeSource = sync.OnceFunc(closeSource)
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
	result, err := l.measure(cmd, consumer)
	closeSource() // what it says about the trace comes before the result
	return l.report(cmd, &result, err)
}

func (l *loadFlags) openSource(cmd *cobra.Command) (source workload.Source, closeSource func(), err error) {
	if !l.trace.given() {
		source, err = workload.New(l.spec)
		return source, func() {}, err
	}
	file, err := l.trace.open(cmd)
	if err != nil {
		return nil, nil, err
	}
	source, err = workload.Replay(file, l.spec)
	if err != nil {
		file.Close()
	}
	return source, func() {
		file.Close()
		if l.consumer.Speed > 0 && l.spec.Arrivals == 0 && !file.Report().Timed() {
			fmt.Fprintln(cmd.ErrOrStderr(), "warning: the trace has no times that can be read, so --speed has followed --arrivals, 1000 requests a second")
		}
	}, err
}

func (l *loadFlags) measure(cmd *cobra.Command, consumer *load.Consumer) (load.Result, error) {
	if l.warmup != (load.Limit{}) {
		if _, err := l.runPhase(cmd, consumer, "warm-up", l.warmup); err != nil {
			return load.Result{}, fmt.Errorf("warm-up: %w", err)
		}
	}
	return l.runPhase(cmd, consumer, "load", l.limit)
}

// report prints what was measured even if the run was cut short.
func (l *loadFlags) report(cmd *cobra.Command, result *load.Result, err error) error {
	switch {
	case result.Requests+result.Failed+result.Wrong == 0 && err == nil:
		return errors.New("nothing is left to measure after the warm-up")
	case result.Requests == 0 && err != nil:
		return err
	case l.json && l.trace.given():
		return errors.Join(err, printJSON(cmd.OutOrStdout(), replayResult{result, result.Objects.HitRatio, result.HitRatio}))
	case l.json:
		return errors.Join(err, printJSON(cmd.OutOrStdout(), result))
	}
	return errors.Join(err, printLoadResult(cmd.OutOrStdout(), result, l.trace.given()))
}

func (l *loadFlags) runPhase(cmd *cobra.Command, consumer *load.Consumer, label string, limit load.Limit) (load.Result, error) {
	if !l.trace.given() { // a trace shows its own progress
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
