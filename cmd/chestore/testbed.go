package main

import "github.com/spf13/cobra"

func newTestbedCommand() *cobra.Command {
	return &cobra.Command{Use: "testbed"}
}
