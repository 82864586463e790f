package log

import (
	"errors"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/chestore/chestore/internal/policy"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash/internal/format"
)

const (
	// MinBudget is the least that a pool with flash can have.
	MinBudget = 1 << 20
	// MaxBudget is the most that all pools together can have.
	MaxBudget int64 = 256 << 40
	// Overhead is what a packet takes on flash beyond its size. Chunks that lie
	// beside others of their object take up to 9 bytes less.
	Overhead = format.RecordHeader + format.ShortEntry
)

// Config is flash.Config, which tells what its fields mean.
type Config struct {
	Policy       store.Policy
	PoolPolicies []store.Policy
	Pools        []Pool
	WritesPerDay int64
	IndexLimit   int64
	PoolOf       func(ndn.Name) int
	Layout       uint64
}

// Pool is a share of the store, with a log of its own.
type Pool struct {
	Name   string
	Budget int64
}

// Validate reports what a store would refuse in c.
func (c Config) Validate() error {
	for _, p := range append([]store.Policy{c.Policy}, c.PoolPolicies...) {
		if inPlaceOf(p) == "" {
			return fmt.Errorf("unknown policy %q: want one of %s", p, strings.Join(policy.Names(), ", "))
		}
	}
	names := map[uint32]string{}
	for _, p := range c.Pools {
		if p.Budget != 0 && (p.Budget < MinBudget || p.Budget > MaxBudget) {
			return fmt.Errorf("a flash budget of %d bytes for %q: want %s to %s", p.Budget, p.Name,
				humanize.IBytes(MinBudget), humanize.IBytes(uint64(MaxBudget)))
		}
		if other, taken := names[format.PoolID(p.Name)]; taken {
			return fmt.Errorf("%q and %q would share their flash files: rename one", other, p.Name)
		}
		names[format.PoolID(p.Name)] = p.Name
	}
	switch total := c.Total(); {
	case total == 0:
		return errors.New("the flash tier has no budget: give it a size, such as 100GB")
	case total > MaxBudget:
		return fmt.Errorf("flash budgets of %d bytes in all: want at most %s", total, humanize.IBytes(uint64(MaxBudget)))
	case c.WritesPerDay < 0 || c.IndexLimit < 0:
		return errors.New("a negative flash limit: want 0 for none, or a size")
	}
	return nil
}

func (c Config) policyOf(pool int) store.Policy {
	if pool < len(c.PoolPolicies) {
		return inPlaceOf(c.PoolPolicies[pool])
	}
	return inPlaceOf(c.Policy)
}

// Total is the budget of all pools together.
func (c Config) Total() (bytes int64) {
	for _, p := range c.Pools {
		bytes += p.Budget
	}
	return bytes
}

// CapacityOf is [Usage.Capacity] while the index has room.
func CapacityOf(budget int64) int64 {
	if budget == 0 {
		return 0
	}
	g := geometryOf(budget)
	// A region ends with about a third of a block unused.
	return g.limit - g.limit/int64(g.region)*(format.Block/3)
}

// geometry is how a budget is divided.
type geometry struct {
	// region is the size at which a region is sealed. At 1/256 of the budget,
	// the one that a crash leaves open is cheap to scan.
	region int
	// ceiling is the most that the regions' files may take. The rest is for
	// the headers and for what the file system spends on the folder and on
	// the block maps of fragmented files.
	ceiling int64
	// limit is the most that the log may hold. One region less than the
	// ceiling, it leaves room to copy from a region before deleting it.
	limit int64
}

func geometryOf(budget int64) geometry {
	region := format.Align(min(max(budget/256, min(budget/32, 128<<10), 32<<10), format.MaxRegion))
	ceiling := budget - 48<<10 - budget/1024 - min(budget/256, 256*format.Block)
	return geometry{region: int(region), ceiling: ceiling, limit: ceiling - region}
}
