package daemon

import (
	"fmt"
	"math"

	"github.com/chestore/chestore/daemon/internal/manage"
	"github.com/chestore/chestore/daemon/internal/snapshot"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/mgmt"
)

func (d *Daemon) newManager() *manage.Server {
	node := manage.Node{Version: d.version, Started: d.started, Store: d.storeInfo, Erase: d.erase, Configure: d.configureStore}
	return manage.New(node, d.forwarder, d.faces, d.log)
}

// storeInfo puts the store in NFD's terms, which count packets and not bytes.
// The capacity is for packets like those held, or full-sized ones at first.
func (d *Daemon) storeInfo() (info mgmt.CSInfo) {
	var status snapshot.Status
	d.describeMemory(&status)
	for _, class := range status.Classes {
		r := class.Requests
		info.Hits += r.MemoryHit + r.FlashHit
		info.Misses += r.Aggregated + r.Stale + r.Miss
	}
	held := status.Memory
	info.Entries, info.Capacity = uint64(held.Packets), capacity(held.BudgetBytes, held.Bytes, held.Packets)
	// Flash has a copy of most of what is in memory, so adding would count it twice.
	if f := d.flashStatus(); f != nil {
		info.Entries = max(info.Entries, uint64(f.Packets))
		info.Capacity = max(info.Capacity, capacity(f.BudgetBytes, f.Bytes, f.Packets))
	}
	command := d.settings.Load().command
	info.Off = command.off
	if command.limited {
		info.Capacity = command.capacity
	}
	return info
}

func capacity(budget, bytes, packets int64) uint64 {
	if packets == 0 {
		return uint64(budget / ndn.MaxPacketSize)
	}
	return uint64(float64(budget) * float64(packets) / float64(bytes))
}

// Erase drops every packet under a prefix from both tiers, and returns how many left memory.
func (d *Daemon) Erase(prefix ndn.Name) (int, error) {
	// Data that keeps arriving under the prefix must not keep this going.
	const slack = 2048
	return d.erase(prefix, int(min(2*d.storeInfo().Entries+slack, math.MaxInt32)))
}

// erase drops all that flash has under a prefix, and up to limit such packets
// from memory, whose number it returns. Flash goes first, or a hit there could
// bring a packet back.
func (d *Daemon) erase(prefix ndn.Name, limit int) (erased int, err error) {
	err = d.eraseFlash(prefix)
	if err != nil {
		err = fmt.Errorf("erased from memory, but flash failed: %w", err)
	}
	erased = d.forwarder.EraseMemory(prefix, limit)
	d.log.Info("erased", "prefix", prefix, "packets_in_memory", erased)
	return erased, err
}
