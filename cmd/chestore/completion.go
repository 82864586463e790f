package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/chestore/chestore/internal/policy"
)

// flagValues has all the values of the flags that take one of a few. A command
// offers those that its own help names, since plan has policies that serve lacks.
func flagValues(name string) []string {
	return map[string][]string{
		"policy":       append(policy.Names(), policy.Auto, "fifo"),
		"peering":      {"off", "load-sharing", "cooperative"},
		"level":        {"1", "2"},
		"log-level":    {"debug", "info", "warn", "error"},
		"log-format":   {"text", "json"},
		"mix":          {"2011", "2015", "torrents", "video"},
		"trace-format": traceFormats(),
		"convention":   {"1", "2", "3"},
	}[name]
}

// completeFlags sets up shell completion of flag values, for a command and all below it.
func completeFlags(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		// It fails only if the command has a completion of its own.
		_ = cmd.RegisterFlagCompletionFunc(flag.Name, completionOf(flag))
	})
	for _, sub := range cmd.Commands() {
		completeFlags(sub)
	}
}

// completionOf offers paths only where the flag's help asks for one.
func completionOf(flag *pflag.Flag) cobra.CompletionFunc {
	return func(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
		placeholder, usage := pflag.UnquoteUsage(flag)
		switch strings.ToLower(placeholder) {
		case "file", "path", "string":
			if flagValues(flag.Name) == nil {
				return nil, cobra.ShellCompDirectiveDefault
			}
		case "dir", "folder":
			return nil, cobra.ShellCompDirectiveFilterDirs
		}
		words := strings.FieldsFunc(usage, func(r rune) bool { return strings.ContainsRune(" ,:;()", r) })
		values := slices.DeleteFunc(flagValues(flag.Name), func(v string) bool { return !slices.Contains(words, v) })
		return values, cobra.ShellCompDirectiveNoFileComp
	}
}
