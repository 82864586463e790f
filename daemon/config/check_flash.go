package config

import (
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/flash"
)

// FreeIndex is the RAM that the flash index may take before it counts against memory.
const FreeIndex = 4 << 20

// FlashConfig is the flash tier's settings, with the pools of [Config.Divide].
// A pool whose share of flash is too small for a log stays in memory.
func (c *Config) FlashConfig() flash.Config {
	d := c.Divide()
	pools := make([]flash.Pool, len(d.Pools))
	for i, class := range d.Classes {
		pool := d.Members[i].Pool
		if pool == analysis.NoPool {
			continue
		}
		pools[pool].Name = "(shared)"
		if class.dedicated() {
			pools[pool].Name = class.Name
		}
		if d.Pools[pool].Flash >= flash.MinBudget {
			pools[pool].Budget = d.Pools[pool].Flash
		}
	}
	classOf := d.Classifier()
	return flash.Config{
		Policy: c.FirstPolicy(), Pools: pools, WritesPerDay: int64(c.FlashWritesPerDay), IndexLimit: FreeIndex + int64(c.Memory)/2,
		PoolOf: func(name ndn.Name) int { return d.Members[classOf(name)].Pool }, Layout: d.digest(pools),
	}
}

// digest changes when a name passes to a pool of another name, in whatever order
// the classes and their prefixes are written.
func (d Division) digest(pools []flash.Pool) (sum uint64) {
	for i, class := range d.Classes {
		pool := ""
		if at := d.Members[i].Pool; at != analysis.NoPool {
			pool = pools[at].Name
		}
		if i == 0 {
			sum += xxhash.Sum64String(pool)
		}
		for _, prefix := range class.Prefixes {
			sum += xxhash.Sum64String(pool + "/" + string(prefix))
		}
	}
	return sum
}

func (c *Config) checkFlash(p *problems) {
	p.require(c.Flash == 0 || c.FlashDir != "", "flash-dir", "the flash tier needs a folder, such as /var/cache/chestore")
	p.require(c.Flash > 0 || c.FlashDir == "", "flash", "flash-dir is set, so give the tier a size, such as 100GB")
	p.require(c.Flash > 0 || c.FlashWritesPerDay == 0, "flash-writes-per-day", "there is no flash tier: set flash and flash-dir")
	if c.Flash == 0 {
		return
	}
	const tooSmall = "%d bytes is under the least of 1MiB: give it a size with a unit, such as 100GB"
	p.require(c.Flash >= flash.MinBudget, "flash", tooSmall, c.Flash)
	p.require(c.FlashWritesPerDay == 0 || c.FlashWritesPerDay >= flash.MinBudget, "flash-writes-per-day", tooSmall, c.FlashWritesPerDay)
	for i, class := range c.Classes {
		p.require(class.Flash == 0 || class.Flash >= flash.MinBudget, fmt.Sprintf("classes[%d].flash", i), tooSmall, class.Flash)
	}
	if len(*p) == 0 {
		p.add("flash", c.FlashConfig().Validate())
	}
}
