package engine

import (
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/strategy"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
)

// Class is a kind of traffic.
type Class struct {
	// Pool is where its packets are stored, or [analysis.NoPool].
	Pool    int
	Results *Results
}

func (c Class) bypasses() bool { return c.Pool == analysis.NoPool }

// Settings must change between two packets, since the pipeline, memory and the
// models all know a class by its number.
type Settings struct {
	Limits  Limits
	Classes []Class
	ClassOf func(ndn.Name) uint8
	Layout  store.Layout
	// Refile is the policy under which memory files its packets anew. It is
	// empty if each keeps its class, pool and policy.
	Refile     store.Policy
	Models     live.Config
	Strategies []strategy.Choice
	// Regions are where this node is, for forwarding hints.
	Regions []ndn.Name
}

// Configure puts settings in force, which must be valid. [Forwarder.TrimMemory] must follow.
func (f *Forwarder) Configure(s Settings) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.pitMu.Lock()
	defer f.pitMu.Unlock()
	f.memoryMu.Lock()
	defer f.memoryMu.Unlock()
	f.limits, f.pit.Limits, f.classes, f.classOf = s.Limits, s.Limits.PIT, s.Classes, s.ClassOf
	f.budgets = s.Layout.Budgets
	if s.Refile == "" {
		f.memory.Resize(s.Layout.Budgets)
	} else {
		_ = f.memory.BeginRearranging(s.Refile, s.Layout, s.ClassOf)
	}
	f.strategies.Configure(s.Strategies)
	f.regions = s.Regions
	f.observer.Reconfigure(s.Models)
}

// Pending is the number of entries in the PIT.
func (f *Forwarder) Pending() int {
	f.pitMu.Lock()
	defer f.pitMu.Unlock()
	return f.pit.Len()
}

// SetGroup changes the peers, to none if group is nil. What was asked of a
// member that has left goes upstream.
func (f *Forwarder) SetGroup(group *Group) {
	b := f.begin(time.Now())
	b.lockAlone()
	f.group = group
	b.reroute(nil)
	b.unlockAlone()
	b.end()
}

// SetStrategy chooses a prefix's strategy, unless too many prefixes have one.
func (f *Forwarder) SetStrategy(prefix ndn.Name, s strategy.Strategy) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.strategies.Set(prefix, s)
}

// UnsetStrategy takes back [Forwarder.SetStrategy].
func (f *Forwarder) UnsetStrategy(prefix ndn.Name) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.strategies.Unset(prefix)
}

// Strategies lists the prefixes that have a strategy.
func (f *Forwarder) Strategies() []strategy.Choice {
	f.mu.RLock()
	defer f.mu.RUnlock()
	return f.strategies.Choices()
}
