package main

import (
	"runtime/debug"

	"github.com/spf13/cobra"
)

// release is set by scripts/package, with the linker's -X.
var release string

// version falls back on what the go command has stamped: a module version under
// go install, or one made from the commit in a checkout.
func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

func newVersionCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "version", Short: "Print the version", Args: cobra.NoArgs}
	asJSON := cmd.Flags().Bool("json", false, "print it as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return printLine(cmd.OutOrStdout(), *asJSON, map[string]string{"version": version()}, "chestore version "+version())
	}
	return cmd
}
