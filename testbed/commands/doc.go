// Package commands tests the built program as people use it: with their logs,
// with signals, and by following the manual.
package commands
