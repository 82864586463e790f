// Package peering decides which member of a group of caches owns a chunk, and
// which members are alive.
//
// Ownership is weighted rendezvous hashing ([Partition], [Bidder], [Owner]). It
// has no state, and gives the same answer on every machine and in every release.
//
// A [Group] takes addresses from a fixed list, from gossip, or from both. It
// owns one face to each and probes it. The answer says who is there, so members
// agree on names and weights however each has spelt the others' addresses.
// Those that answer form the [Ring]. A Group is safe for concurrent use.
package peering
