// Package testbed has no code. Its folders, each of which builds on those before it:
//
//	workload   streams of requests, synthetic or from a trace
//	load       a consumer and an origin that put a workload through any forwarder
//	scenario   the file that describes an experiment
//	report     an experiment's results, as text and as CSV
//	network    runs a scenario on real daemons
//
// The others hold the tests that need the built binary or a whole workload, one
// subject each, and testkit has what those share.
package testbed
