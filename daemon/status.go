package daemon

import (
	"io"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/overview"
	"github.com/chestore/chestore/daemon/internal/snapshot"
	"github.com/chestore/chestore/ndn"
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
	Policies []snapshot.PolicyStatus `json:"policies"`
	Flash    *FlashStatus            `json:"flash,omitempty"`
	Peers    *PeerStatus             `json:"peers,omitempty"`

	Forwarding       snapshot.Forwarding `json:"forwarding"`
	PendingInterests int                 `json:"pending_interests"`
	Faces            []FaceStatus        `json:"faces"`
	Routes           []RouteStatus       `json:"routes"`
	// Dropped has every reason, also those that have not come up.
	Dropped map[string]uint64 `json:"dropped"`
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

// The other parts of a [Status].
type (
	// Addresses are where a daemon has ended up listening.
	Addresses snapshot.Addresses
	// MemoryStatus is the memory tier as a whole.
	MemoryStatus snapshot.MemoryStatus
	// Results counts requests since the start, each once.
	Results snapshot.Results
	// FlashStatus is the flash tier.
	FlashStatus snapshot.FlashStatus
	// PeerStatus is the peer group, and this node's traffic in it since the start.
	PeerStatus snapshot.PeerStatus
	// FaceStatus is one face.
	FaceStatus snapshot.FaceStatus
	// RouteStatus is one route.
	RouteStatus snapshot.RouteStatus
)

// Status reports the daemon's state, with the models brought up to date.
func (d *Daemon) Status() *Status { return statusOf(d.snapshot()) }

// WriteText prints what the status page shows, for a terminal.
func (s *Status) WriteText(w io.Writer) error { return overview.Of(s.snapshot()).WriteText(w) }
