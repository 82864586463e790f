// Package forward is the pipeline that every packet goes through.
//
// An Interest travels one way: guards, memory, PIT, flash, then the owning
// peer or the route upstream (interest.go, fetch.go). Data returns through the
// PIT to the store and the waiting faces (data.go).
//
// The pipeline has no goroutine for packets: it runs on that of the face they
// came from, a batch at a time, in two passes (batch.go). The first answers
// hits under a shared lock, so hits use every core. The second takes the lock
// alone for whatever is left. No socket is written while a lock is held: the
// first pass borrows its hits from the store, and the second queues copies.
package forward
