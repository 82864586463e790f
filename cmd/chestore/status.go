package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/daemon/config"
)

func newStatusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status [HOST:PORT]",
		Short: "Show a daemon's measured and predicted hits, and what explains the gap",
		Args:  cobra.MaximumNArgs(1),
	}
	address := cmd.Flags().String("http", "", "the daemon's `HOST:PORT` (default $CHESTORE_HTTP, or "+config.DefaultHTTP+")")
	asJSON := cmd.Flags().Bool("json", false, "print everything that the daemon reports, as JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		status, err := daemon.FetchStatus(cmd.Context(), cmp.Or(append(args, *address, os.Getenv("CHESTORE_HTTP"), config.DefaultHTTP)...))
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), status)
		}
		return status.WriteText(cmd.OutOrStdout())
	}
	return cmd
}
