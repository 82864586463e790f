package analysis

// Request is one answered, or finally unanswered, Interest. It holds no
// pointers, so batches of them cost the garbage collector nothing.
type Request struct {
	// Key identifies the chunk, and Object the object that it is part of.
	// Both are uniform hashes. They are equal for an object of one chunk.
	Key, Object uint64
	// Segment is the chunk's number within its object.
	Segment uint32
	// Size is the packet's length, which weights the byte ratios. It is 0
	// when no Data came.
	Size uint16
	// Charge is what holding the packet costs in the memory budget, index and
	// slack included. It is 0 when no store would hold the packet: no Data
	// came, the sender forbade caching, or the class bypasses the store.
	Charge uint16
	// Class is an index into the configured traffic classes.
	Class uint8
	// Outcome is what the node did. It is tallied as the measurement, and no
	// predictor learns from it. A request that joined a pending one is a hit for
	// the shadow caches, and for all models if nothing can hold its packet.
	// Stale implies [MustBeFresh].
	Outcome Outcome
	// Path is how the request relates to the node's peer group.
	Path Path
	// Traits and FreshMillis are for the shadow caches. FreshMillis is the packet's
	// freshness period, and is needed only with [MustBeFresh].
	Traits      Traits
	FreshMillis uint32
}

// Traits is a set of facts about a request.
type Traits uint8

// The traits.
const (
	MustBeFresh Traits = 1 << iota // only a fresh packet could answer it
	ObjectEnds                     // its packet names its object's final segment
	LastChunk                      // its packet is that segment
)

// Outcome is what a node did with a request.
type Outcome uint8

// The outcomes. A hit ratio counts the first three.
const (
	MemoryHit  Outcome = iota // served from RAM
	FlashHit                  // served from flash
	Aggregated                // joined a pending Interest
	Stale                     // held, but ruled out by MustBeFresh
	Miss                      // fetched
)

// Hit reports whether the node answered without fetching.
func (o Outcome) Hit() bool { return o <= Aggregated }

// Path is how a request relates to a peer group.
type Path uint8

// The paths. Without peers, every request is Local.
const (
	Local   Path = iota // from a user, looked up in this node's store
	ForPeer             // from a peer, looked up in this node's store
	Relayed             // from a user, passed to its owner with no look-up here
)

// Hits is an amount of traffic, counted or expected, in both of its units.
type Hits struct {
	Requests float64 `json:"requests"`
	Bytes    float64 `json:"bytes"`
}

// Pool is a share of the store that one or more classes compete for.
type Pool struct {
	// Memory is the pool's RAM budget, in the units of [Request.Charge].
	Memory int64
	// Flash is the pool's flash capacity in bytes, or 0 without that tier.
	Flash int64
	// Shared marks the pool of the classes that have no budget of their own,
	// which is the one that grows with the store.
	Shared bool
	// Auto marks the pools whose memory is divided anew as the traffic changes.
	Auto bool
}

// Class is a kind of traffic that is reported on its own.
type Class struct {
	Name string
	// Pool is an index into the configured pools, or [NoPool].
	Pool int
}

// NoPool is the pool of a class that bypasses the store.
const NoPool = -1
