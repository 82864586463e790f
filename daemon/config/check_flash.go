package config

import (
	"fmt"

	"github.com/chestore/chestore/analysis"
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
	return flash.Config{Policy: c.Policy, Pools: pools, WritesPerDay: int64(c.FlashWritesPerDay), IndexLimit: FreeIndex + int64(c.Memory)/2}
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
