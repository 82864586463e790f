// Package load drives any NDN forwarder with a workload, and measures it from
// outside.
//
// A [Consumer] sends the Interests and checks the Data, and an [Origin] answers
// those that the caches pass on. They need not be in one process: content
// follows from its name, and carries the nonce of the Interest that fetched it,
// by which a consumer tells its own misses from hits.
//
// A consumer does one [Consumer.Run] at a time. All else is safe for
// concurrent use.
package load
