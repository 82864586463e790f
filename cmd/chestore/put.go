package main

import "github.com/spf13/cobra"

func newPutCommand() *cobra.Command {
	return &cobra.Command{Use: "put"}
}
