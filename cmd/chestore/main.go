// Command chestore is a caching NDN forwarder that predicts its own hit
// ratio, and the tools around it.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for a clean stop; a second one kills.
	context.AfterFunc(ctx, stop)
	if err := newRootCommand().ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "chestore:", err)
		os.Exit(1)
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "chestore",
		Short:         "A caching NDN forwarder that knows what its hit ratio ought to be",
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(
		newServeCommand(),
		newStatusCommand(),
		newConfigCommand(),
		newPutCommand(),
		newGetCommand(),
		newLoadCommand(),
		newDemoCommand(),
		newTestbedCommand(),
		newPlanCommand(),
	)
	completeFlags(root)
	return root
}
