// Package prefetch has the processor start loading memory into its cache. An
// ordinary read would do that too, but the processor soon stops to wait for it.
package prefetch
