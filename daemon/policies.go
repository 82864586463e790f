package daemon

import (
	"slices"

	"github.com/chestore/chestore/store"
)

// followShadows carries out the choices of the policy auto, and of automatic budgets.
func (d *Daemon) followShadows() {
	for {
		select {
		case <-d.ctx.Done():
			return
		case <-d.estimator.Switched():
		}
		d.reloading.Lock()
		if d.ctx.Err() == nil {
			d.moveMemory()
			d.switchPolicies(true)
		}
		d.reloading.Unlock()
	}
}

// switchPolicies gives each pool the policy that has been chosen for it. That is no news
// for pools that have just been set up. The caller holds reloading.
func (d *Daemon) switchPolicies(isNews bool) {
	s := d.settings.Load()
	for pool, choice := range d.estimator.Choices() {
		was, chosen := d.policies[pool], store.Policy(choice)
		if chosen == was.Policy {
			continue
		}
		d.mu.Lock()
		_ = d.forwarder.SwitchPolicy(pool, chosen) // the shadows know only real policies
		d.policies[pool].Policy = chosen
		if isNews {
			d.policies[pool].Switches++
		}
		d.mu.Unlock()
		d.forwarder.TrimMemory()
		d.resizeFlash(s)
		if isNews {
			d.log.Info("switched to the policy that hits more", "pool", pool, "from", was.Policy, "to", chosen)
		}
	}
}

// moveMemory gives each pool the budget that has been chosen for it. The caller holds reloading.
func (d *Daemon) moveMemory() {
	d.commanding.Lock()
	defer d.commanding.Unlock()
	old, budgets := d.settings.Load(), d.estimator.Budgets()
	if slices.Equal(budgets, old.layout().Budgets) {
		return
	}
	s := *old
	s.division.Pools = slices.Clone(old.division.Pools)
	for pool, budget := range budgets {
		s.division.Pools[pool].Memory = budget
	}
	d.mu.Lock()
	d.forwarder.ResizeMemory(budgets)
	d.settings.Store(&s)
	d.estimator.Reconfigure(d.modelConfig(&s))
	d.mu.Unlock()
	d.forwarder.TrimMemory()
	d.log.Info("moved memory to the pools where it saves more", "bytes", budgets)
}
