package daemon

import (
	"math"
	"slices"
	"time"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/store/flash"
)

// flashFit is how large the two tiers really are. The flash index lives in
// RAM, so the memory tier gives up as much, and the models must know of both.
type flashFit struct {
	// indexShare is the part of the memory budget that the index takes.
	indexShare float64
	capacities []int64 // of flash, by pool
}

func (f flashFit) memory(budget int64) int64 { return budget - int64(f.indexShare*float64(budget)) }

// near reports whether all sizes are within 1%, which is not worth a change.
func (f flashFit) near(other flashFit) bool {
	return math.Abs(f.indexShare-other.indexShare) < 0.01 &&
		slices.EqualFunc(f.capacities, other.capacities, func(a, b int64) bool { return max(a-b, b-a) <= b/100 })
}

func (d *Daemon) keepFlashFitted(tier *flash.Store) {
	ticker := time.NewTicker(250 * time.Millisecond)
	defer ticker.Stop()
	for declined := int64(0); ; {
		select {
		case <-d.ctx.Done():
			return
		case <-ticker.C:
		}
		// Whoever has the lock is reloading, and fits flash itself, or is stopping the daemon.
		if d.reloading.TryLock() {
			d.fitFlash(tier, false)
			d.reloading.Unlock()
		}
		counts := tier.Stats().Counts
		if all := counts.SkippedBudget + counts.SkippedBusy + counts.SkippedFailing; all > declined {
			d.estimator.Declined(all - declined)
			declined = all
		}
	}
}

// fitFlash brings the memory tier's budgets and the models in line with flash.
// Unless the settings are new, it lets a small difference pass.
func (d *Daemon) fitFlash(tier *flash.Store, newSettings bool) {
	const mostOfMemory = 0.9
	s, stats := d.settings.Load(), tier.Stats()
	fit := flashFit{indexShare: min(float64(max(stats.IndexBytes-config.FreeIndex, 0))/float64(s.Memory), mostOfMemory)}
	for _, pool := range stats.Pools {
		fit.capacities = append(fit.capacities, pool.Capacity)
	}
	if !newSettings && fit.near(d.flash.fit) {
		return
	}
	budgets := s.layout().Budgets
	for i := range budgets {
		budgets[i] = fit.memory(budgets[i])
	}
	d.mu.Lock()
	d.flash.fit = fit
	d.forwarder.ResizeMemory(budgets)
	d.mu.Unlock()
	d.remodel()
	d.forwarder.TrimMemory()
}

// modelFlash gives the models the sizes that the tiers really have.
func (d *Daemon) modelFlash(c *live.Config) {
	fit := d.flash.fit
	if len(fit.capacities) != len(c.Pools) { // flash is off, or about to be fitted
		return
	}
	c.FlashOverhead = flash.Overhead
	for i := range c.Pools {
		c.Pools[i].Memory, c.Pools[i].Flash = fit.memory(c.Pools[i].Memory), fit.capacities[i]
	}
}
