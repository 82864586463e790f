// Package snapshot holds a daemon's state at one moment. The daemon fills it in,
// and metrics, the overview and the web pages read nothing else. Once made it
// is never changed, so any number of goroutines may read it.
package snapshot

import (
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/peering"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash"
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

	Forwarding       Forwarding    `json:"forwarding"`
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

// Addresses are where a daemon has ended up listening.
type Addresses struct {
	Listen []face.URI `json:"listen"`
	// HTTP is empty if it is off.
	HTTP string `json:"http"`
}

// PolicyStatus is the policy that a pool runs.
type PolicyStatus struct {
	Policy store.Policy `json:"policy"`
	// Switches counts those that auto has made since the classes last changed.
	Switches uint64 `json:"switches"`
}

// FlashStatus is the flash tier.
type FlashStatus struct {
	flash.Stats
	// Usage is the sum of the pools.
	flash.Usage
	BudgetBytes int64 `json:"budget_bytes"`
	// Failure is the device's latest error, and empty while it works.
	Failure string `json:"failure,omitempty"`
}

// PeerStatus is the peer group, and this node's traffic in it since the start.
type PeerStatus struct {
	peering.Status
	// Each request of the node's own users ends as one of these three, so they
	// can be added up over the group.
	LocalHits uint64 `json:"local_hits"`
	PeerHits  uint64 `json:"peer_hits"`
	Misses    uint64 `json:"misses"`
	// ServedHits and ServedMisses are the requests of other members.
	ServedHits   uint64 `json:"served_hits"`
	ServedMisses uint64 `json:"served_misses"`
	// The bytes are those of Data.
	BytesToPeers   uint64 `json:"bytes_to_peers"`
	BytesFromPeers uint64 `json:"bytes_from_peers"`
	// Fallbacks counts the fetches that went upstream because the owner failed.
	Fallbacks uint64 `json:"fallbacks"`
}

// Forwarding is the totals of all faces, those that have closed too, and of the PIT.
type Forwarding struct {
	In  face.Traffic `json:"in"`
	Out face.Traffic `json:"out"`
	// Faces counts the open ones by their transport.
	Faces map[string]int `json:"faces"`
	// Upstreams tells of each configured next hop, by its URI, whether it is connected and answers.
	Upstreams map[string]bool `json:"upstreams"`
	// Satisfied and Expired count the waits in the PIT that ended so.
	Satisfied uint64 `json:"satisfied"`
	Expired   uint64 `json:"expired"`
}
