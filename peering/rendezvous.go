package peering

import (
	"encoding/binary"
	"math/bits"

	"github.com/cespare/xxhash/v2"

	"github.com/chestore/chestore/chunking"
)

// stripe is how many consecutive segments have one owner. Runs keep a reader's
// requests, and an owner's flash reads, sequential; short ones let a large
// object spread over the whole group.
const stripe = 16

// Partition is the key by which a chunk's owner is chosen.
func Partition(id chunking.ID) uint64 {
	if !id.Segmented() {
		return id.Key
	}
	return chunking.Chunk(id.Object, id.Segment/stripe).Key
}

// Bidder is a node in rendezvous hashing. Every node bids for every key, and
// the best bid wins, so a node's coming or going moves only its own keys.
type Bidder struct{ seed, weight uint64 }

// NewBidder describes a node, whose share of the keys is in proportion to its
// weight. All who hash must know it by the same name.
func NewBidder(name string, weight uint64) Bidder {
	return Bidder{xxhash.Sum64String(name), max(weight, 1)}
}

// Bid is one node's claim to one key.
type Bid struct{ draw, weight uint64 }

// Bid is the node's claim to a key from [Partition].
func (b Bidder) Bid(key uint64) Bid {
	var pair [16]byte
	binary.LittleEndian.PutUint64(pair[:], key)
	binary.LittleEndian.PutUint64(pair[8:], b.seed)
	return Bid{xxhash.Sum64(pair[:]) | 1, b.weight}
}

// Beats reports whether b is the better claim: the one with the lower
// −log(draw)/weight, which is exponential with the weight as its rate. Only
// integers are used, because floating point differs between architectures.
func (b Bid) Beats(other Bid) bool {
	if b.weight != other.weight {
		hi, lo := bits.Mul64(negativeLog(b.draw), other.weight)
		otherHi, otherLo := bits.Mul64(negativeLog(other.draw), b.weight)
		if hi != otherHi || lo != otherLo {
			return hi < otherHi || hi == otherHi && lo < otherLo
		}
	}
	return b.draw > other.draw
}

// Owner is the index of the bidder that wins a key. There must be one.
func Owner(bidders []Bidder, key uint64) int {
	owner, best := 0, bidders[0].Bid(key)
	for i := 1; i < len(bidders); i++ {
		if bid := bidders[i].Bid(key); bid.Beats(best) {
			owner, best = i, bid
		}
	}
	return owner
}

// logTable[i] is log2(1 + i/256), with 32 binary places.
var logTable = func() (table [257]uint64) {
	for i := range 256 {
		x := uint64(256+i) << 23 // with 31 binary places
		// Squaring doubles the logarithm, which brings its next bit before the point.
		for range 32 {
			x = x * x >> 31
			bit := x >> 32
			table[i], x = table[i]<<1|bit, x>>bit
		}
	}
	table[256] = 1 << 32
	return table
}()

// negativeLog is −log2(draw/2^64), with 32 binary places. The draw is not 0.
func negativeLog(draw uint64) uint64 {
	shift := bits.LeadingZeros64(draw) + 1
	mantissa := draw << shift
	i, between := mantissa>>56, mantissa>>32&(1<<24-1)
	return uint64(shift)<<32 - logTable[i] - (logTable[i+1]-logTable[i])*between>>24
}
