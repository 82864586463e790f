package store

// Policy names a way of choosing what to keep.
type Policy string

// The policies.
const (
	LRU Policy = "lru" // evict the least recently used packet
	OPC Policy = "opc" // trim the tail of the least recently used object
	LFU Policy = "lfu" // admit a packet only in place of a less popular one
)

// evictor is a policy at work on all the pools of one store. It mirrors the
// table's rows, and is told of every change to them.
type evictor interface {
	// overhead is the bytes that it spends on each packet.
	overhead() int
	// add records a packet that has become the table's last row.
	add(r ref, pool int)
	// touch records hits. Calls do not overlap each other, but do overlap Find.
	touch(hits []Hit)
	// victim is the packet to evict next from a pool that has some.
	victim(pool int) ref
	// remove forgets r, and then gives the last row that number, as the table does.
	remove(r ref)
	// regroup moves every packet to the pool that poolOf gives, out of the given
	// number of pools, keeping the order of eviction as far as it can.
	regroup(pools int, poolOf func(ref) int)
}
