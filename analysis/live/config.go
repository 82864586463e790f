package live

import (
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/internal/policy"
)

// Config describes the cache to predict.
type Config struct {
	// Window is the period that ratios cover, and the least that the models
	// learn from. The default is a minute.
	Window time.Duration
	// Policy is the store's. The default is LRU.
	Policy Policy
	Pools  []analysis.Pool
	// Classes have distinct names, other than [All]. Requests of any other
	// class are ignored.
	Classes []analysis.Class
	// FlashOverhead is what a packet takes on flash beyond its size, in bytes.
	FlashOverhead int
	Group         Group
	// Owns reports whether this member of a group owns a chunk. Without it, the group's
	// prediction takes all members' users to be alike.
	Owns func(key, object uint64, segment uint32) bool
	// NoShadows saves their work. Periods then have no policies, no gap and no group.
	NoShadows bool
}

// All is the name of the sum of the classes.
const All = "all"

// Policy is how a store chooses what to keep.
type Policy string

// Some of the policies. Any other that the store has may be named too.
const (
	PolicyLRU Policy = "lru"
	PolicyOPC Policy = "opc"
	PolicyLFU Policy = "lfu"
	// PolicyAuto has each pool follow its best shadow: see [Estimator.Choices].
	PolicyAuto Policy = policy.Auto
)

// Group describes the peers that share names with this node. The members are
// taken to be alike in their policies and in how they divide their stores.
type Group struct {
	Mode Mode
	// Size is the number of members that are up, this node included.
	Size int
	// Share is the part of the names that this node owns; the default is 1/Size.
	// Ownership follows capacity, so the joint budget is this node's over Share.
	Share float64
}

// Mode is how the members of a group work together.
type Mode string

// The modes. Any other value means that the node has no peers.
const (
	LoadSharing Mode = "load-sharing"
	Cooperative Mode = "cooperative"
)

func (g Group) active() bool { return g.Mode == LoadSharing || g.Mode == Cooperative }

func (c Config) withDefaults() Config {
	if c.Window <= 0 {
		c.Window = time.Minute
	}
	if c.Policy == "" {
		c.Policy = PolicyLRU
	}
	c.Group.Size = max(c.Group.Size, 1)
	if c.Group.Share <= 0 {
		c.Group.Share = 1 / float64(c.Group.Size)
	}
	return c
}
