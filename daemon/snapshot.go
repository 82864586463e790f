package daemon

import (
	"slices"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/daemon/internal/engine"
	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/daemon/internal/snapshot"
	"github.com/chestore/chestore/ndn/face"
)

func (d *Daemon) snapshot() *snapshot.Status {
	status := d.summary()
	status.Faces, status.Routes = []snapshot.FaceStatus{}, []snapshot.RouteStatus{}
	for _, f := range d.faces.Faces() {
		in, out := f.Traffic()
		status.Faces = append(status.Faces, snapshot.FaceStatus{
			ID: f.ID(), Remote: f.Remote(), Local: f.Local(), Persistent: f.Persistent(), Up: d.forwarder.Answers(f), In: in, Out: out,
		})
	}
	for _, r := range d.forwarder.Routes(time.Now()) {
		status.Routes = append(status.Routes, snapshot.RouteStatus{Prefix: r.Prefix, Face: r.Face.ID(), Cost: r.Cost, Configured: r.Origin == fib.OriginConfig})
	}
	return status
}

// summary is the snapshot without its lists of faces and routes, which may be long.
func (d *Daemon) summary() *snapshot.Status {
	status := &snapshot.Status{
		Version: d.version, UptimeSeconds: time.Since(d.started).Seconds(), Addresses: snapshot.Addresses(d.addresses),
		Forwarding: d.forwarding(), PendingInterests: d.forwarder.Pending(), Dropped: d.dropped(),
		Flash: d.flashStatus(), Peers: d.peerStatus(),
	}
	d.describeMemory(status)
	d.estimator.Refresh(time.Now())
	status.Analysis = d.estimator.Snapshot()
	return status
}

// describeMemory fills in what depends on the settings.
func (d *Daemon) describeMemory(status *snapshot.Status) {
	d.mu.Lock()
	defer d.mu.Unlock()
	s := d.settings.Load()
	byClass, evictions := d.forwarder.MemoryUsage()
	status.Level, status.Policies = s.Level, slices.Clone(d.policies)
	status.Memory = snapshot.MemoryStatus{BudgetBytes: s.memoryBudget(), Evictions: evictions}
	for i, class := range s.classes {
		status.Memory.Usage = status.Memory.Add(byClass[i])
		status.Classes = append(status.Classes, snapshot.ClassStatus{
			Name: s.division.Classes[i].Name, Prefixes: s.division.Classes[i].Prefixes, Pool: s.division.Members[i].Pool,
			Memory: byClass[i], Requests: resultsOf(class.Results), LoopedReads: class.Results.Looped.Load(),
		})
	}
}

func resultsOf(class *engine.Results) snapshot.Results {
	r := &class.ByOutcome
	return snapshot.Results{
		MemoryHit: r[analysis.MemoryHit].Load(), FlashHit: r[analysis.FlashHit].Load(),
		Aggregated: r[analysis.Aggregated].Load(), Stale: r[analysis.Stale].Load(), Miss: r[analysis.Miss].Load(),
	}
}

func (d *Daemon) forwarding() snapshot.Forwarding {
	totals := snapshot.Forwarding{
		Faces: map[string]int{"tcp": 0, "udp": 0, "unix": 0, "ws": 0, "ether": 0}, Upstreams: map[string]bool{},
		Satisfied: d.forwarder.Counters.Satisfied.Load(), Expired: d.forwarder.Counters.Expired.Load(),
	}
	totals.In, totals.Out = d.faces.Traffic()
	for _, f := range d.faces.Faces() {
		totals.Faces[f.Remote().Transport()]++
	}
	for link, f := range *d.upstreams.Load() {
		totals.Upstreams[link.URI.String()] = d.forwarder.Answers(f)
	}
	return totals
}

// dropped adds up the faces' and the pipeline's counts, which share one reason.
func (d *Daemon) dropped() map[string]uint64 {
	counts := map[string]uint64{"repeated": d.faces.Repeated()}
	for reason := range face.Drops {
		counts[reason.String()] += d.faces.Dropped(reason)
	}
	for reason := range engine.Drops {
		counts[reason.String()] += d.forwarder.Counters.Dropped[reason].Load()
	}
	return counts
}

func (d *Daemon) flashStatus() *snapshot.FlashStatus {
	tier := d.flash.store.Load()
	if tier == nil {
		return nil
	}
	status := &snapshot.FlashStatus{Stats: tier.Stats(), BudgetBytes: int64(d.settings.Load().Flash)}
	for _, pool := range status.Pools {
		status.Packets, status.Bytes = status.Packets+pool.Packets, status.Bytes+pool.Bytes
		status.DiskBytes, status.Capacity = status.DiskBytes+pool.DiskBytes, status.Capacity+pool.Capacity
	}
	if err := status.Stats.Failure; err != nil {
		status.Failure = err.Error()
	}
	return status
}

func (d *Daemon) peerStatus() *snapshot.PeerStatus {
	status := d.peers.Status()
	if status == nil {
		return nil
	}
	c := &d.forwarder.Counters.Group
	return &snapshot.PeerStatus{
		Status: *status, LocalHits: c.LocalHits.Load(), PeerHits: c.PeerHits.Load(), Misses: c.Misses.Load(),
		ServedHits: c.ServedHits.Load(), ServedMisses: c.ServedMisses.Load(),
		BytesToPeers: c.BytesToPeers.Load(), BytesFromPeers: c.BytesFromPeers.Load(), Fallbacks: c.Fallbacks.Load(),
	}
}
