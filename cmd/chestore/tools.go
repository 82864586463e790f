//go:build !small

package main

import "github.com/spf13/cobra"

// toolCommands are the commands that a router can do without.
func toolCommands() []*cobra.Command {
	return []*cobra.Command{newPutCommand(), newGetCommand(), newLoadCommand(), newDemoCommand(), newTestbedCommand(), newPlanCommand()}
}
