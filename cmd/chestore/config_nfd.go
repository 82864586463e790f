package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"go.yaml.in/yaml/v3"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/cmd/chestore/internal/nfdconf"
)

func newFromNFDCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "from-nfd FILE",
		Short:   "Turn NFD's configuration into chestore's, and list what does not carry over",
		Example: "  chestore config from-nfd /etc/ndn/nfd.conf --interface eth0 > chestore.yaml",
		Args:    cobra.ExactArgs(1),
	}
	interfaces := cmd.Flags().StringArray("interface", nil, "a network interface, by `NAME`, on which NFD has Ethernet or multicast faces (repeats)")
	asJSON := cmd.Flags().Bool("json", false, "print the settings and the list as JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		text, err := input.ReadText(args[0])
		if err != nil {
			return err
		}
		result, err := nfdconf.Convert(string(text), *interfaces)
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), result)
		}
		for _, note := range result.Left {
			fmt.Fprintln(cmd.ErrOrStderr(), "not carried over:", note)
		}
		encoder := yaml.NewEncoder(cmd.OutOrStdout())
		encoder.SetIndent(2)
		return errors.Join(encoder.Encode(result.Settings), encoder.Close())
	}
	return cmd
}
