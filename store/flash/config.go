package flash

import (
	"log/slog"
	"time"

	"github.com/chestore/chestore/store/flash/internal/log"
)

const (
	// MinBudget is the least that a pool with flash can have.
	MinBudget = log.MinBudget
	// Overhead is what a packet takes on flash beyond its size. Chunks that lie
	// beside others of their object take up to 9 bytes less.
	Overhead = log.Overhead
)

type (
	// Config is what can change while a store is open: the pools, the policy and the limits.
	Config = log.Config
	// Pool is a share of the store, with a name and a budget in bytes.
	Pool = log.Pool
	// Stats is the state of a store at one moment.
	Stats = log.Stats
	// Usage is what a pool holds.
	Usage = log.Usage
	// Counts are totals since the store was opened.
	Counts = log.Counts
)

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
