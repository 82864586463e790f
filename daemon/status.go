package daemon

import (
	"slices"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/forward"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/store"
)

// Status is a daemon's state at one moment, as /api/v1/status serves it.
type Status struct {
	Version       string    `json:"version"`
	Level         int       `json:"level"`
	UptimeSeconds float64   `json:"uptime_seconds"`
	Addresses     Addresses `json:"addresses"`

	Analysis *live.Snapshot `json:"analysis"`
	Memory   MemoryStatus   `json:"memory"`
	Classes  []ClassStatus  `json:"classes"`
	// Policies has that of each of the analysis's pools.
	Policies []PolicyStatus `json:"policies"`
	Flash    *FlashStatus   `json:"flash,omitempty"`
	Peers    *PeerStatus    `json:"peers,omitempty"`

	PendingInterests int           `json:"pending_interests"`
	Faces            []FaceStatus  `json:"faces"`
	Routes           []RouteStatus `json:"routes"`
	// Dropped has every reason, also those that have not come up.
	Dropped map[string]uint64 `json:"dropped"`
}

// MemoryStatus is the memory tier as a whole.
type MemoryStatus struct {
	store.Usage
	BudgetBytes int64  `json:"budget_bytes"`
	Evictions   uint64 `json:"evictions"`
}

// ClassStatus is one traffic class.
type ClassStatus struct {
	Name     string     `json:"name"`
	Prefixes []ndn.Name `json:"prefixes,omitempty"`
	// Pool is an index into the analysis's pools, or -1 if the class bypasses the store.
	Pool     int         `json:"pool"`
	Memory   store.Usage `json:"memory"`
	Requests Results     `json:"requests"`
	// LoopedReads counts misses of an object's first chunk while later ones were in memory.
	LoopedReads uint64 `json:"looped_reads"`
}

// Results counts requests since the start, each once.
type Results struct {
	MemoryHit  uint64 `json:"memory_hit"`
	FlashHit   uint64 `json:"flash_hit"`
	Aggregated uint64 `json:"aggregated"`
	Stale      uint64 `json:"stale"`
	Miss       uint64 `json:"miss"`
}

// FaceStatus is one face.
type FaceStatus struct {
	ID         uint64   `json:"id"`
	Remote     face.URI `json:"remote"`
	Local      bool     `json:"local"`
	Persistent bool     `json:"persistent"`
	// Up is false also for an upstream that is connected but answers nothing.
	Up  bool         `json:"up"`
	In  face.Traffic `json:"in"`
	Out face.Traffic `json:"out"`
}

// RouteStatus is one route.
type RouteStatus struct {
	Prefix ndn.Name `json:"prefix"`
	Face   uint64   `json:"face"`
	Cost   uint64   `json:"cost"`
	// Configured is false for a route that was registered.
	Configured bool `json:"configured"`
}

// status brings the models up to date first.
func (d *Daemon) status() *Status {
	status := d.summary()
	status.Faces, status.Routes = []FaceStatus{}, []RouteStatus{}
	faces := d.faces.Faces()
	d.forwarder.Update(func(t *forward.Tables) {
		for _, f := range faces {
			in, out := f.Traffic()
			status.Faces = append(status.Faces, FaceStatus{f.ID(), f.Remote(), f.Local(), f.Persistent(), f.Up() && t.Answers(f), in, out})
		}
		for _, r := range t.FIB().Routes(time.Now()) {
			status.Routes = append(status.Routes, RouteStatus{r.Prefix, r.Face.ID(), r.Cost, r.Origin == originConfig})
		}
	})
	return status
}

// summary is the status without its lists of faces and routes, which may be long.
func (d *Daemon) summary() *Status {
	status := &Status{Version: d.version, UptimeSeconds: time.Since(d.started).Seconds(), Addresses: d.addresses, Dropped: d.dropped()}
	d.forwarder.Update(func(t *forward.Tables) {
		s := d.settings.Load()
		status.Level, status.PendingInterests, status.Policies = s.Level, t.Pending(), slices.Clone(d.policies)
		status.Memory = MemoryStatus{BudgetBytes: int64(s.Memory), Evictions: d.memory.Evictions()}
		for i, class := range s.classes {
			usage := d.memory.Usage(i)
			status.Memory.Usage = status.Memory.Add(usage)
			status.Classes = append(status.Classes, ClassStatus{
				Name: s.division.Classes[i].Name, Prefixes: s.division.Classes[i].Prefixes, Pool: s.division.Members[i].Pool,
				Memory: usage, Requests: resultsOf(class.Results), LoopedReads: class.Results.Looped.Load(),
			})
		}
	})
	status.Flash, status.Peers = d.flashStatus(), d.peerStatus()
	d.estimator.Refresh(time.Now())
	status.Analysis = d.estimator.Snapshot()
	return status
}

func resultsOf(class *forward.Results) Results {
	r := &class.ByOutcome
	return Results{
		r[analysis.MemoryHit].Load(), r[analysis.FlashHit].Load(),
		r[analysis.Aggregated].Load(), r[analysis.Stale].Load(), r[analysis.Miss].Load(),
	}
}

// dropped adds up the faces' and the pipeline's counts, which share one reason.
func (d *Daemon) dropped() map[string]uint64 {
	counts := map[string]uint64{"repeated": d.faces.Repeated()}
	for reason := range face.Drops {
		counts[reason.String()] += d.faces.Dropped(reason)
	}
	for reason := range forward.Drops {
		counts[reason.String()] += d.forwarder.Counters.Dropped[reason].Load()
	}
	return counts
}
