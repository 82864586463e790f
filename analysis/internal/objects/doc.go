// Package objects predicts, from observed requests, what depends on how
// chunks make up objects: the hit ratio of object-oriented packet caching
// (OPC), looped replacement under LRU, and the mix of traffic.
//
// Objects are cut into stretches of doubling length, and each stretch counts
// its own readers, so that a tail that few reach is not taken for as popular
// as its head. Counts are never used as rates: they are thinned, as in the
// estimator of Che's approximation, to which the cycle model reduces when
// objects have one chunk. Time is counted in requests.
//
// Memory stays under 4 MiB. Past that, objects are sampled by their hash, and
// a stretch twice as long is twice as likely to be in the sample.
//
// An [Estimator] belongs to one goroutine.
package objects
