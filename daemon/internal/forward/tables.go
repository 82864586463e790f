package forward

import (
	"time"

	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/daemon/internal/strategy"
	"github.com/chestore/chestore/ndn"
)

// Class is a kind of traffic.
type Class struct {
	Bypass  bool
	Results *Results
}

// Tables is the forwarder's state while no packet is being handled. The memory
// tier may be used freely for as long.
type Tables struct{ batch *batch }

// Update calls change with the tables. Packets wait, so it must be brief.
func (f *Forwarder) Update(change func(*Tables)) {
	b := f.begin(time.Now())
	b.exclusive(func() { change(&Tables{b}) })
	b.end()
}

// Configure sets the limits, and the classes with a way to tell a name's.
func (t *Tables) Configure(limits Limits, classes []Class, classOf func(ndn.Name) uint8) {
	b := t.batch
	b.report()
	b.limits, b.pit.Limits, b.classes, b.classOf = limits, limits.PIT, classes, classOf
}

// FIB is the routing table.
func (t *Tables) FIB() *fib.Table { return &t.batch.fib }

// Pending is the number of entries in the PIT.
func (t *Tables) Pending() int { return t.batch.pit.Len() }

// SetGroup changes the peers, to none if group is nil. What was asked of a
// member that has left goes upstream.
func (t *Tables) SetGroup(group *Group) {
	t.batch.group = group
	t.batch.reroute(nil)
}

// Strategies is the choice of strategies.
func (t *Tables) Strategies() *strategy.Table { return &t.batch.strategies }

// Reroute sends on the Interests under a prefix that have been waiting for a route.
func (t *Tables) Reroute(prefix ndn.Name) { t.batch.reroute(prefix) }
