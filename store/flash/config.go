package flash

import (
	"log/slog"
	"slices"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash/internal/log"
)

const (
	// MinBudget is the least that a pool with flash can have.
	MinBudget = log.MinBudget
	// Overhead is what a packet takes on flash beyond its size. Chunks that lie
	// beside others of their object take up to 9 bytes less.
	Overhead = log.Overhead
)

// Config is what can change while a store is open.
type Config struct {
	// Policy says what to keep. The default is LRU.
	Policy store.Policy
	// PoolPolicies, where it is long enough, has a pool's policy in place of that.
	PoolPolicies []store.Policy
	// Pools are the shares of the store. Calls refer to them by position.
	Pools []Pool
	// WritesPerDay limits the bytes written to the device, unless it is 0.
	WritesPerDay int64
	// IndexLimit limits the RAM of the index, unless it is 0. Once it binds,
	// the store evicts by LRU, however much of the disk is free.
	IndexLimit int64
	// PoolOf, unless it is nil, tells the position of a name's pool, or -1. It lets
	// the store keep what it has when names pass to other pools. Layout is a digest
	// that changes when they do. PoolOf is called on another goroutine.
	PoolOf func(ndn.Name) int
	Layout uint64
}

// Pool is a share of the store, with a log of its own.
type Pool struct {
	// Name ties the pool to its files across restarts. The files of a name that
	// is gone pass to the pool of their content, or else to the first with a budget.
	Name string
	// Budget is the disk space in bytes, or 0 for a pool without flash.
	Budget int64
}

// Validate reports what [Open] and [Store.Reconfigure] would refuse in c.
func (c Config) Validate() error { return c.forLog().Validate() }

// forLog copies the lists, so the caller may go on to change them.
func (c Config) forLog() log.Config {
	copied := log.Config{
		Policy: c.Policy, PoolPolicies: slices.Clone(c.PoolPolicies),
		WritesPerDay: c.WritesPerDay, IndexLimit: c.IndexLimit, PoolOf: c.PoolOf, Layout: c.Layout,
	}
	for _, p := range c.Pools {
		copied.Pools = append(copied.Pools, log.Pool(p))
	}
	return copied
}

// Client is how a store reaches its user. The functions are called concurrently.
type Client struct {
	// Answered receives the answers for which [Store.Fetch] had to read, which are valid until it
	// returns. It may call any method of the store but Erase and Close.
	Answered func([]Answer)
	// Log may be nil.
	Log *slog.Logger
	// Read, unless it is nil, is told how long each read for Fetch took.
	Read func(time.Duration)
}
