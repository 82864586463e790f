package dense

import "math/bits"

// LinearRow is the row for a hash in a linear hash table of n rows.
func LinearRow(hash, n uint32) uint32 {
	mask := uint32(1)<<bits.Len32(n) - 1
	i := hash & mask
	if i >= n { // that row is not split off yet
		i &= mask >> 1
	}
	return i + 1
}

// SplitRow is the row that the one after n takes half the hashes of: the same
// but for its highest bit.
func SplitRow(n uint32) uint32 { return n&^(1<<(bits.Len32(n)-1)) + 1 }
