// Package testkit runs the real chestore binary in tests, and has the checks
// that such tests share.
//
// A package that runs the binary hands its TestMain to [Main]. Whatever a test
// starts is stopped when that test ends. All is safe for parallel tests.
//
// Deprecated: only chestore itself needs it.
package testkit
