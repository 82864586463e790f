package store

import (
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/internal/policy"
)

// Policy names a way of choosing what to keep.
type Policy string

// Some of the policies. The manual lists them all.
const (
	LRU Policy = "lru" // evict the least recently used packet
	OPC Policy = "opc" // trim the tail of the least recently used object
	LFU Policy = "lfu" // admit a packet only in place of a less popular one
)

// host is the store as its policies see it. Their keys are the table's hashes,
// whose seed is secret, so nobody can choose a name that passes for a popular one.
type host struct{ *Store }

func (h host) Key(r ref) uint64 { return uint64(h.table.entries.At(r).hash) }

func (h host) Object(r ref) uint64 { return chunking.Identify(h.table.name(r)).Object }

func (h host) Size(r ref) int64 { return h.chargeOf(h.table.entries.At(r)) }

func segmentOf(id chunking.ID) uint32 {
	if id.Segmented() {
		return id.Segment
	}
	return policy.Loose
}

// describe tells a policy of a packet with a given hash and charge.
func (o *Offer) describe(item *policy.Item, hash uint32, charge int64) {
	final, ends := chunking.SegmentNumber(o.Data.FinalBlock)
	*item = policy.Item{}
	item.Key, item.Object, item.Segment, item.Size = uint64(hash), o.ID.Object, segmentOf(o.ID), charge
	item.Ends, item.Last = ends, ends && uint64(o.ID.Segment) >= final
}

// placing is where a packet stands in its object.
type placing uint8

const (
	namesEnd   placing = 1 << iota // it tells the final segment
	atEnd                          // it is that
	laterChunk                     // it is a segment, and not the first
)

func placingOf(item *policy.Item) (p placing) {
	if item.Ends {
		p |= namesEnd
	}
	if item.Last {
		p |= atEnd
	}
	if item.Segment != 0 && item.Segment != policy.Loose {
		p |= laterChunk
	}
	return p
}
