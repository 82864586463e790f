package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/store/flash"
)

func newConfigCommand() *cobra.Command {
	check := &cobra.Command{
		Use:   "check [FILE]",
		Short: "Check settings as serve would, without starting anything",
		Args:  configFileArg,
	}
	config.AddFlags(check.Flags())
	asJSON := check.Flags().Bool("json", false, "print the settings in force, defaults included")
	check.RunE = func(cmd *cobra.Command, _ []string) error {
		c, err := config.Load(cmd.Flags())
		if err != nil {
			return err
		}
		warnings := c.Warnings()
		if c.Flash > 0 {
			ofFolder, err := flash.Check(c.FlashDir, c.FlashConfig())
			if err != nil {
				return err
			}
			warnings = append(warnings, ofFolder...)
		}
		for _, warning := range warnings {
			fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), c)
		}
		fmt.Fprintf(cmd.OutOrStdout(), "ok: level %d, policy %s, memory %s", c.Level, c.Policy, c.Memory)
		if c.Flash > 0 {
			fmt.Fprintf(cmd.OutOrStdout(), ", flash %s", c.Flash)
		}
		fmt.Fprintln(cmd.OutOrStdout())
		return nil
	}
	cmd := &cobra.Command{Use: "config", Short: "Work with the daemon's settings", Args: cobra.NoArgs, RunE: showHelp}
	cmd.AddCommand(check, newFromNFDCommand())
	return cmd
}
