package forward

import (
	"time"

	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/daemon/internal/strategy"
	"github.com/chestore/chestore/ndn"
)

// Class is a kind of traffic. A name belongs to the class with the longest
// prefix of it, or else to class 0.
type Class struct {
	Name     string
	Prefixes []ndn.Name
	Bypass   bool
	Results  *Results
}

func (f *Forwarder) classOf(name ndn.Name) (class uint8) {
	longest := -1
	for i := range f.classes {
		for _, prefix := range f.classes[i].Prefixes {
			if len(prefix) > longest && name.HasPrefix(prefix) {
				class, longest = uint8(i), len(prefix)
			}
		}
	}
	return class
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

// Configure sets the limits and the classes.
func (t *Tables) Configure(limits Limits, classes []Class) {
	t.batch.report()
	t.batch.limits, t.batch.pit.Limits, t.batch.classes = limits, limits.PIT, classes
}

// Classes is the configured classes, which the caller must not change.
func (t *Tables) Classes() []Class { return t.batch.classes }

// ClassOf is the index of a name's class.
func (t *Tables) ClassOf(name ndn.Name) uint8 { return t.batch.classOf(name) }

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
