package model

// Cooperative returns the model of a group of equal LRU peers that look
// locally, then ask a chunk's owner, and both keep it (Roberts and Sbihi,
// "Exploring the Memory-Bandwidth Tradeoff in an Information-Centric Network",
// section V). Rates are those of one node's own users. The policy local counts
// hits in the node's own store, and group adds those at the owner; both hold
// the same, so they have the same characteristic time.
//
// Load sharing needs no model of its own: it is LRU at the peers' joint capacity.
func Cooperative(peers int) (local, group Policy) {
	n := float64(peers)
	chances := func(b Bin, t float64) (here, atOwner float64) {
		foreign, _ := LRU(b, t)
		b.Rate *= 1 + (n-1)*(1-foreign) // the owner also sees the others' misses
		owned, _ := LRU(b, t)
		return owned/n + (1-1/n)*foreign, (1 - 1/n) * (1 - foreign) * owned
	}
	local = func(b Bin, t float64) (hit, held float64) {
		here, _ := chances(b, t)
		return here, here
	}
	group = func(b Bin, t float64) (hit, held float64) {
		here, atOwner := chances(b, t)
		return here + atOwner, here
	}
	return local, group
}
