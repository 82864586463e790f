package daemon

import (
	"io"

	"github.com/chestore/chestore/daemon/internal/overview"
	"github.com/chestore/chestore/daemon/internal/snapshot"
)

// Status is a daemon's state at one moment. Its fields are those that /api/v1/status serves.
type Status snapshot.Status

// The parts of a [Status].
type (
	// Addresses are where a daemon has ended up listening.
	Addresses = snapshot.Addresses
	// MemoryStatus is the memory tier as a whole.
	MemoryStatus = snapshot.MemoryStatus
	// ClassStatus is one traffic class.
	ClassStatus = snapshot.ClassStatus
	// Results counts requests since the start, each once.
	Results = snapshot.Results
	// FlashStatus is the flash tier.
	FlashStatus = snapshot.FlashStatus
	// PeerStatus is the peer group, and this node's traffic in it since the start.
	PeerStatus = snapshot.PeerStatus
	// FaceStatus is one face.
	FaceStatus = snapshot.FaceStatus
	// RouteStatus is one route.
	RouteStatus = snapshot.RouteStatus
)

// Status reports the daemon's state, with the models brought up to date.
func (d *Daemon) Status() *Status { return (*Status)(d.snapshot()) }

// WriteText prints what the status page shows, for a terminal.
func (s *Status) WriteText(w io.Writer) error { return overview.Of((*snapshot.Status)(s)).WriteText(w) }
