// Package groups holds the tests that run peer groups as real processes: their
// hit ratios against the models, and what a dead, stopped or cut-off member costs.
//
// CHESTORE_LONG=1 runs them at the scale of the figures in docs/peering.md.
package groups
