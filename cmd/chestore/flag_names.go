package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/chestore/chestore/analysis/input"
)

// alias gives a flag a second spelling: one that was released, or that another command has.
func alias(flags *pflag.FlagSet, name, other string) {
	flags.Lookup(name).Usage += " (also --" + other + ")"
	earlier := flags.GetNormalizeFunc()
	flags.SetNormalizeFunc(func(f *pflag.FlagSet, given string) pflag.NormalizedName {
		if given == other {
			given = name
		}
		return earlier(f, given)
	})
}

// explainFlagError offers the flag that a mistyped one is closest to.
func explainFlagError(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	// "-memory" reads as a run of short flags.
	word := unknown.GetSpecifiedShortnames()
	if word == "" {
		word = unknown.GetSpecifiedName()
	}
	var known []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { known = append(known, "--"+f.Name) })
	return fmt.Errorf("%w: %s", err, input.Suggest(word, known))
}

// configFileArg takes a command's one argument for its --config.
func configFileArg(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return nil
	case len(args) > 1 || cmd.Flags().Changed("config"):
		return fmt.Errorf("%s takes one configuration file, and %q is one too many", cmd.Name(), args[len(args)-1])
	}
	return cmd.Flags().Set("config", args[0])
}
