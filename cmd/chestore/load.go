package main

import "github.com/spf13/cobra"

func newLoadCommand() *cobra.Command {
	return &cobra.Command{Use: "load"}
}
