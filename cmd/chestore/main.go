// Command chestore is a caching NDN forwarder that predicts its own hit
// ratio, and the tools around it.
package main

import (
	"context"
	"errors"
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
		if errors.Is(err, context.Canceled) {
			err = errors.New("interrupted")
		}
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
	root.AddCommand(newServeCommand(), newStatusCommand(), newConfigCommand(), newVersionCommand())
	root.SetFlagErrorFunc(explainFlagError)
	root.AddCommand(toolCommands()...)
	completeFlags(root)
	return root
}

// showHelp runs a command that only groups others. With it, cobra refuses an
// unknown subcommand.
func showHelp(cmd *cobra.Command, _ []string) error { return cmd.Help() }

// wantArgs says what the arguments are, where cobra would only count them.
func wantArgs(n int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != n {
			return fmt.Errorf("%s takes %s: %s", cmd.Name(), what, cmd.UseLine())
		}
		return nil
	}
}
