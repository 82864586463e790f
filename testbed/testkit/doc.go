// Package testkit runs the real chestore binary in tests.
//
// A package that uses it hands its TestMain to [Main]. Whatever a test starts
// is stopped when that test ends. All is safe for parallel tests.
package testkit
