package daemon

import (
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/ndn/face"
)

type peerGroup struct{}

// PeerStatus is the peer group.
type PeerStatus struct{}

func (d *Daemon) preparePeers()              {}
func (d *Daemon) applyPeers(*settings) error { return nil }
func (d *Daemon) peerFaceChanged(*face.Face) {}
func (d *Daemon) modelGroup() live.Group     { return live.Group{} }
func (d *Daemon) leavePeers()                {}
func (d *Daemon) peerStatus() *PeerStatus    { return nil }
func (d *Daemon) peerMetrics() []metric      { return nil }
