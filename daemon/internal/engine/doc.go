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
// came from, a batch at a time. The settings, the PIT and memory each have a lock
// (locks.go), so batches on different cores can be at different stages, and hits
// use every core. No socket is written while a lock is held (send.go).
package engine
