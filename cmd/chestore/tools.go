//go:build !small

package main

import (
	"github.com/spf13/cobra"

	"github.com/chestore/chestore/analysis/trace"
)

// toolCommands are the commands that a router can do without.
func toolCommands() []*cobra.Command {
	return []*cobra.Command{newPutCommand(), newGetCommand(), newLoadCommand(), newDemoCommand(), newTestbedCommand(), newPlanCommand()}
}

func traceFormats() []string { return trace.Formats() }
