// Package scenarios holds the scenario that is built into the program.
package scenarios

import _ "embed" // for the directive below

// Demo is the scenario that chestore demo runs.
//
//go:embed demo.yaml
var Demo string
