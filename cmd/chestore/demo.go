//go:build !small

package main

import (
	"github.com/spf13/cobra"

	"github.com/chestore/chestore/configs/scenarios"
)

func newDemoCommand() *cobra.Command {
	var flags testbedFlags
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "See five caches predict their hit ratios, with no configuration",
		Long: `Demo starts an origin, a level-2 cache and four level-1 caches on free ports of
this machine, moves a real file through them, runs a workload, and prints what
each cache predicted beside what it measured. It is a scenario of the testbed.`,
		Example: `  chestore demo
  chestore demo --keep`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return flags.run(cmd, "demo", []byte(scenarios.Demo)) },
	}
	flags.register(cmd)
	return cmd
}
