package daemon

import "github.com/chestore/chestore/peering"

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

func (d *Daemon) peerStatus() *PeerStatus {
	status := d.peers.Status()
	if status == nil {
		return nil
	}
	c := &d.forwarder.Counters.Group
	return &PeerStatus{
		Status: *status, LocalHits: c.LocalHits.Load(), PeerHits: c.PeerHits.Load(), Misses: c.Misses.Load(),
		ServedHits: c.ServedHits.Load(), ServedMisses: c.ServedMisses.Load(),
		BytesToPeers: c.BytesToPeers.Load(), BytesFromPeers: c.BytesFromPeers.Load(), Fallbacks: c.Fallbacks.Load(),
	}
}
