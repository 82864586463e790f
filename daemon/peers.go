package daemon

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/daemon/internal/engine"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/peering"
)

// peerGroup ties the group's membership to the pipeline and the models.
type peerGroup struct {
	*peering.Group
	// ring is read under Daemon.mu, where the group may not be used.
	ring atomic.Pointer[peering.Ring]
}

// preparePeers answers probes even with peering off, so that a member that
// lists this node can say what is wrong.
func (d *Daemon) preparePeers() {
	d.peers.Group = peering.NewGroup(d.faces, d.log, d.useRing)
	d.forwarder.Serve(engine.Service{Prefix: ndn.MustParseName(peering.ProbePrefix), Handle: func(_ time.Time, p *face.Packet) {
		if !d.peers.Handle(p) {
			d.forwarder.Counters.Dropped[engine.DropUnsolicited].Add(1)
		}
	}})
}

func (d *Daemon) applyPeers(c *config.Config) error {
	if c.Peering == config.Off {
		return d.peers.Configure(peering.Config{})
	}
	self, err := ownAddress(c, d.addresses.Listen)
	if err != nil {
		return err
	}
	secret, err := c.GossipSecret()
	if err != nil {
		return err
	}
	d.warnOfIsolation(c)
	return d.peers.Configure(peering.Config{
		Mode: string(c.Peering), Group: c.Group, Self: self, Peers: c.Peer, MTU: c.PeerMTU,
		// What is in memory is on flash too.
		Capacity: uint64(max(c.Memory, c.Flash)),
		Gossip:   c.Gossip, Join: c.Join, Secret: secret,
	})
}

func (d *Daemon) warnOfIsolation(c *config.Config) {
	remote := func(u face.URI) bool { return !u.Loopback() }
	remoteSeed := func(seed string) bool {
		u, _ := face.ParseURI("tcp://" + seed) // it has been checked
		return remote(u)
	}
	switch {
	case len(c.Peer) == 0 && !c.Gossips():
		d.log.Warn("peering is on, but there are no peers: name them with --peer, or find them with --join")
	case !slices.ContainsFunc(d.addresses.Listen, remote) && (slices.ContainsFunc(c.Peer, remote) || slices.ContainsFunc(c.Join, remoteSeed)):
		d.log.Warn("members on other hosts cannot reach this one, which listens on loopback only: add a listener with --listen")
	}
}

func (d *Daemon) useRing(ring *peering.Ring) {
	d.peers.ring.Store(ring)
	var group *engine.Group
	if ring != nil {
		group = &engine.Group{Cooperative: ring.Mode == string(config.Cooperative), Bidders: ring.Bidders, Faces: ring.Faces}
	}
	d.forwarder.SetGroup(group)
	d.remodel()
}

func (d *Daemon) modelGroup(c *live.Config) {
	ring := d.peers.ring.Load()
	if ring == nil {
		return
	}
	c.Group = live.Group{Mode: live.Mode(ring.Mode), Size: len(ring.Bidders), Share: ring.Share(0)}
	c.Owns = func(key, object uint64, segment uint32) bool {
		return peering.Owner(ring.Bidders, peering.Partition(chunking.ID{Key: key, Object: object, Segment: segment})) == 0
	}
}
