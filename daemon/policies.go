package daemon

import (
	"github.com/chestore/chestore/daemon/internal/forward"
	"github.com/chestore/chestore/store"
)

// PolicyStatus is the policy that a pool runs.
type PolicyStatus struct {
	Policy store.Policy `json:"policy"`
	// Switches counts those that auto has made since the classes last changed.
	Switches uint64 `json:"switches"`
}

// followShadows carries out the choices of the policy auto.
func (d *Daemon) followShadows() {
	for {
		select {
		case <-d.ctx.Done():
			return
		case <-d.estimator.Switched():
		}
		d.reloading.Lock()
		if d.ctx.Err() == nil {
			d.switchPolicies()
		}
		d.reloading.Unlock()
	}
}

// switchPolicies gives each pool the policy that has been chosen for it. The caller holds reloading.
func (d *Daemon) switchPolicies() {
	s := d.settings.Load()
	for pool, choice := range d.estimator.Choices() {
		was, chosen := d.policies[pool], store.Policy(choice)
		if chosen == was.Policy {
			continue
		}
		d.forwarder.Update(func(*forward.Tables) {
			_ = d.memory.BeginSwitching(pool, chosen, s.classOf) // the shadows know only real policies
			d.policies[pool] = PolicyStatus{chosen, was.Switches + 1}
		})
		d.trim()
		d.resizeFlash(s)
		d.log.Info("switched to the policy that hits more", "pool", pool, "from", was.Policy, "to", chosen)
	}
}
