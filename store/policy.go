package store

import "github.com/chestore/chestore/ndn"

// Policy names a way of choosing what to keep.
type Policy string

// The policies.
const (
	LRU Policy = "lru" // evict the least recently used packet
	OPC Policy = "opc" // trim the tail of the least recently used object
	LFU Policy = "lfu" // admit a packet only in place of a less popular one
)

// candidate is a packet on offer to a pool.
type candidate struct {
	name ndn.Name
	// final is the last component of the object's last chunk, if stated.
	final ndn.Component
	pool  int
	// crowded is whether the pool is full, or very nearly.
	crowded bool
}

// evictor is a policy at work on all the pools of one store. It mirrors the
// table's rows, and is told of every change to them.
type evictor interface {
	// overhead is the bytes that it spends on each packet.
	overhead() int
	// spent is the bytes that it spends in a pool beyond that: 0 if it is empty.
	spent(pool int) int64
	// offer records a miss, and reports whether the packet may be stored. If so,
	// calls of victim and add for that candidate follow.
	offer(c *candidate) bool
	// add records that the candidate has become the table's last row.
	add(r ref, c *candidate)
	// touch records hits. Calls do not overlap each other, but do overlap Find.
	touch(hits []Hit)
	// victim is the packet to evict now from a pool that has some, or 0 if the
	// candidate is worth less. c is nil when the pool is being trimmed.
	victim(pool int, c *candidate) ref
	// remove forgets r, and then gives the last row that number, as the table does.
	remove(r ref, pool int)
	// regroup moves every packet to the pool that poolOf gives, out of the given
	// number of pools, keeping the order of eviction as far as it can.
	regroup(pools int, poolOf func(ref) int)
}
