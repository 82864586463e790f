// Package engine is the pipeline that every packet goes through.
//
// An Interest travels one way: guards, memory, PIT, flash, then the owning
// peer or the strategy's next hops (guards.go, hits.go, interest.go, flash.go,
// fetch.go). Data returns through the PIT to the store and the waiting faces
// (data.go).
//
// A face that waits in the PIT is an asker. Each keeps its own Interest, which
// is sent on whenever no fetch that looks healthy serves it (patience.go).
//
// The pipeline has no goroutine for packets: it runs on that of the face they
// came from, a batch at a time, in two passes. The first finds hits under a
// shared lock, so hits use every core. The second takes the lock alone for
// whatever is left. No socket is written while a lock is held: hits are
// borrowed from their tier until they have been sent, and other packets are
// copied to a queue.
package engine
