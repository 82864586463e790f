//go:build !small

package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/testbed/network"
	"github.com/chestore/chestore/testbed/report"
	"github.com/chestore/chestore/testbed/scenario"
)

type testbedFlags struct {
	set, sweep             []string
	out, plot              string
	seeds                  int
	json, csv, keep, check bool
}

func newTestbedCommand() *cobra.Command {
	var flags testbedFlags
	cmd := &cobra.Command{
		Use:   "testbed SCENARIO.yaml|TOPOLOGY.conf",
		Short: "Run many daemons from one file, and set the models against what they measure",
		Long: `Testbed starts a daemon process for each node of a scenario, on loopback, with an
origin, users, link delay, loss and bandwidth, and timed failures. It needs no
root, and leaves no process behind. It also runs a Mini-NDN topology file.

A KEY is a path in the scenario, with dots between its steps, in which a level
goes by its name.`,
		Example: `  chestore testbed configs/scenarios/two-levels.yaml --output results
  chestore testbed configs/scenarios/tree.yaml --sweep workload.zipf=0.6,0.8,1.2 --seeds 5 --plot zipf.svg
  chestore testbed configs/scenarios/demo.yaml --set levels.edge.daemon.policy=lfu`,
		Args: wantArgs(1, "one scenario file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			text, err := input.ReadText(args[0])
			if err != nil {
				return err
			}
			return flags.run(cmd, args[0], text)
		},
	}
	flags.register(cmd)
	cmd.Flags().StringArrayVar(&flags.set, "set", nil, "change one value of the scenario, as `KEY=VALUE` (repeats)")
	cmd.Flags().StringArrayVar(&flags.sweep, "sweep", nil, "run once for each value of `KEY=VALUE,VALUE` (repeats, for every combination)")
	cmd.Flags().Var(countFlag(&flags.seeds), "seeds", "make each run with this many seeds, and report means with intervals")
	cmd.Flags().StringVar(&flags.plot, "plot", "", "draw predicted against measured hit ratios into this .svg or .png `file`")
	cmd.Flags().BoolVar(&flags.check, "check", false, "check the scenario and list its runs, but start nothing")
	return cmd
}

func (t *testbedFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&t.json, "json", false, "print the results as JSON")
	flags.BoolVar(&t.csv, "csv", false, "print the results as CSV")
	flags.BoolVar(&t.keep, "keep", false, "afterwards, keep the daemons running under load and list their status pages")
	flags.StringVarP(&t.out, "output", "o", "", "write the results, Prometheus's targets.json and the daemons' settings and logs to this `folder`")
	alias(flags, "output", "out")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
}

func (t *testbedFlags) run(cmd *cobra.Command, path string, text []byte) error {
	var axes []scenario.Axis
	for i, setting := range append(t.set, t.sweep...) {
		axis, err := scenario.ParseAxis(setting, i >= len(t.set))
		if err != nil {
			return err
		}
		axes = append(axes, axis)
	}
	if t.seeds > 0 {
		axes = append(axes, scenario.Axis{Key: "seeds", Values: []string{strconv.Itoa(t.seeds)}})
	}
	if err := t.checkPlot(); err != nil {
		return err
	}
	scenarios, err := scenario.Parse(path, text, axes...)
	switch {
	case err != nil:
		return err
	case t.check:
		return t.listRuns(cmd.OutOrStdout(), scenarios)
	}
	t.seeds = max(t.seeds, scenarios[0].Seeds)
	err = t.runAll(cmd, scenarios)
	if err != nil && cmd.Context().Err() != nil {
		return cmd.Context().Err() // whatever failed, the signal was the cause
	}
	return err
}

// runAll prints the runs that have finished even if a later one fails.
func (t *testbedFlags) runAll(cmd *cobra.Command, scenarios []*scenario.Scenario) error {
	executable, err := os.Executable()
	if err != nil {
		return err
	}
	options := network.Options{Executable: executable, Out: t.out, Watcher: &testbedProgress{stderr: cmd.ErrOrStderr()}}
	var runs []*report.Run
	last, err := network.Sweep(cmd.Context(), scenarios, options, func(run *report.Run) { runs = append(runs, run) })
	if err != nil {
		return errors.Join(err, t.print(cmd.OutOrStdout(), runs))
	}
	defer last.Close()
	err = t.print(cmd.OutOrStdout(), runs)
	if err == nil && t.keep {
		listPages(cmd.ErrOrStderr(), runs[len(runs)-1])
		err = last.Keep(cmd.Context())
	}
	for _, run := range runs {
		err = cmp.Or(err, run.Err())
	}
	return err
}

// checkPlot finds a mistake before the runs, which may take hours, instead of after them.
func (t *testbedFlags) checkPlot() error {
	if t.plot == "" {
		return nil
	}
	if extension := strings.ToLower(filepath.Ext(t.plot)); extension != ".svg" && extension != ".png" {
		return fmt.Errorf("--plot %s: want a name that ends in .svg or .png", t.plot)
	}
	if _, err := os.Stat(filepath.Dir(t.plot)); err != nil && filepath.Dir(t.plot) != filepath.Clean(t.out) {
		return fmt.Errorf("--plot: %w", err)
	}
	return nil
}
