// Package workload makes streams of requests for chunks: seeded synthetic
// ones from a [Spec], and replayed traces.
//
// It knows nothing of sockets or of the real clock. A request carries a
// simulated time, which its user may follow, speed up or ignore. [Names] maps
// requests to NDN names and back.
//
// A [Source] is for one goroutine at a time, and its memory does not grow with
// the catalogue or with the length of the run.
package workload
