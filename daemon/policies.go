package daemon

import (
	"github.com/chestore/chestore/daemon/internal/snapshot"
	"github.com/chestore/chestore/store"
)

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
		d.mu.Lock()
		_ = d.forwarder.SwitchPolicy(pool, chosen) // the shadows know only real policies
		d.policies[pool] = snapshot.PolicyStatus{Policy: chosen, Switches: was.Switches + 1}
		d.mu.Unlock()
		d.forwarder.TrimMemory()
		d.resizeFlash(s)
		d.log.Info("switched to the policy that hits more", "pool", pool, "from", was.Policy, "to", chosen)
	}
}
