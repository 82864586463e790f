package daemon

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/mgmt"
	"github.com/chestore/chestore/store"
)

// refitInterval is how often a capacity in packets is turned into bytes again.
const refitInterval = 100 * time.Millisecond

// storeCommand is what cs/config has asked for. It outlasts a reload.
type storeCommand struct {
	// off has the flags that are turned off.
	off uint64
	// If limited is set, memory is to hold capacity packets, which take budget bytes.
	limited  bool
	capacity uint64
	budget   int64
}

func (c storeCommand) admits() bool { return c.off&mgmt.CSAdmit == 0 }

func (c storeCommand) serves() bool { return c.off&mgmt.CSServe == 0 }

// model has the models expect no hits of a store that keeps or serves nothing.
func (c storeCommand) model(config *live.Config) {
	if c.admits() && c.serves() && (!c.limited || c.capacity > 0) {
		return
	}
	config.Classes = slices.Clone(config.Classes)
	for i := range config.Classes {
		config.Classes[i].Pool = analysis.NoPool
	}
}

// memoryBudget is never more than the configuration allows.
func (s *settings) memoryBudget() int64 {
	if s.command.limited {
		return min(s.command.budget, int64(s.Memory))
	}
	return int64(s.Memory)
}

// obey shrinks the pools of new settings alike, to what a command leaves of the memory.
func (s *settings) obey(command storeCommand) {
	s.command = command
	if budget := s.memoryBudget(); budget < int64(s.Memory) {
		for i := range s.division.Pools {
			pool := &s.division.Pools[i]
			pool.Memory = max(int64(math.Round(float64(pool.Memory)*float64(budget)/float64(s.Memory))), 1)
		}
	}
}

func (d *Daemon) configureStore(capacity *uint64, flags, mask uint64) error {
	d.commanding.Lock()
	defer d.commanding.Unlock()
	s := d.settings.Load()
	command := s.command
	command.off = (command.off&^mask | mask&^flags) & (mgmt.CSAdmit | mgmt.CSServe)
	if capacity != nil && s.Flash > 0 {
		return errors.New("a store with a flash tier is sized by its configuration: change memory or flash there, and reload")
	}
	if capacity != nil {
		if !command.limited {
			d.running.Go(d.followPacketSize)
		}
		command.limited, command.capacity = true, *capacity
		command.budget, _ = d.bytesOf(*capacity)
	}
	d.commandStore(command)
	return nil
}

// bytesOf is what a number of packets take that are like the ones held, or
// full-sized while there are none.
func (d *Daemon) bytesOf(packets uint64) (bytes int64, held store.Usage) {
	byClass, _ := d.forwarder.MemoryUsage()
	for _, usage := range byClass {
		held = held.Add(usage)
	}
	each := float64(2 * ndn.MaxPacketSize) // more than any is charged
	if held.Packets > 0 {
		each = float64(held.Bytes) / float64(held.Packets)
	}
	return int64(min(math.Ceil(each*float64(packets)), 1<<62)), held
}

// followPacketSize keeps the budget at the capacity's worth of packets. It lets
// small differences pass, so that the models see a steady budget.
func (d *Daemon) followPacketSize() {
	const tolerance = 0.02
	tick := time.NewTicker(refitInterval)
	defer tick.Stop()
	for {
		select {
		case <-d.ctx.Done():
			return
		case <-tick.C:
		}
		d.commanding.Lock()
		command := d.settings.Load().command
		budget, held := d.bytesOf(command.capacity)
		if held.Packets > 0 && math.Abs(float64(budget-command.budget)) > tolerance*float64(budget) {
			command.budget = budget
			d.commandStore(command)
		}
		d.commanding.Unlock()
	}
}

// commandStore puts a command in force. The caller holds commanding.
func (d *Daemon) commandStore(command storeCommand) {
	d.mu.Lock()
	s := *d.settings.Load()
	if command.limited {
		s.division = s.Divide()
		s.obey(command)
	}
	s.command = command
	d.forwarder.UseStore(command.admits(), command.serves())
	if command.limited {
		d.forwarder.ResizeMemory(s.layout().Budgets)
	}
	d.estimator.Reconfigure(d.modelConfig(&s))
	d.settings.Store(&s)
	d.mu.Unlock()
	d.forwarder.TrimMemory()
}
