// Package scenario reads and checks the file that describes an experiment: its
// levels of caches, their links, the workload, timed events and a sweep.
//
// It starts nothing. A [Scenario] from [Parse] is complete and is not changed
// afterwards, so it is safe for concurrent use.
package scenario
