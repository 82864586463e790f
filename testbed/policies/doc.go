// Package policies has only tests: the figures of docs/policies.md. They put
// workloads through the daemon's store and estimator on a simulated clock, so
// that days of video take seconds. With CHESTORE_LONG=1 they run at the scale
// that the page reports.
package policies
