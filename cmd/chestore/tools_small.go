//go:build small

package main

import "github.com/spf13/cobra"

// toolCommands has nothing in the small build, which is for routers with little room for firmware.
func toolCommands() []*cobra.Command { return nil }

func traceFormats() []string { return nil }
