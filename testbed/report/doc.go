// Package report is the result of a testbed's run, model against measurement,
// and its forms for people and for spreadsheets. It has no state.
package report
