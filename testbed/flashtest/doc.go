// Package flashtest holds the tests and benchmarks that put the flash tier
// through real processes, sockets and disks. docs/flash.md has their figures.
package flashtest
