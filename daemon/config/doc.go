// Package config reads and checks the daemon's settings. Flags beat CHESTORE_*
// variables, which beat the file, which beats the defaults.
//
// docs/configuration.md describes each key. The package has no state.
package config
