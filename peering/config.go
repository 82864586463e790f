package peering

import (
	"errors"
	"slices"
	"time"

	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/peering/internal/gossip"
)

// Config is a node's part in a group. The zero Config turns peering off.
type Config struct {
	// Mode is how the members use their stores. Only those of one mode form a ring.
	Mode string
	// Group, which may be empty, keeps members of other groups out.
	Group string
	// Self is where the others reach this node. Its address is the node's name.
	Self face.URI
	// Capacity, in bytes, sets the node's share of the names.
	Capacity uint64
	// Peers may include the node itself.
	Peers []face.URI
	// MTU is [face.Options.MTU] for the faces to them.
	MTU int

	// Gossip is the HOST:PORT to gossip at, and Join the members to meet first,
	// as HOST[:PORT]. Gossip is off if both are empty.
	Gossip string
	Join   []string
	// Secret encrypts gossip, which needs one off loopback.
	Secret string
}

// Configure applies c, keeping the faces to the peers that stay. If it fails,
// the earlier settings hold.
func (g *Group) Configure(c Config) error {
	g.configuring.Lock()
	defer g.configuring.Unlock()
	if err := g.configureGossip(c); err != nil {
		return err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	g.self = &member{Name: c.Self.Address, Instance: g.instance, Mode: c.Mode, Capacity: c.Capacity}
	if c.Mode != "" && c.Group != "" {
		g.self.Mode += inGroup + c.Group
	}
	g.fixed, g.mtu = c.Peers, c.MTU
	switch {
	case c.Mode != "" && g.timer == nil:
		g.timer = time.AfterFunc(probeInterval, g.round)
	case c.Mode == "" && g.timer != nil:
		g.timer.Stop()
		g.timer = nil
	}
	g.reconcile()
	return nil
}

// Close leaves the group. It must precede the closing of the faces.
func (g *Group) Close() {
	_ = g.Configure(Config{}) // only starting gossip can fail
}

// configureGossip stops the old agent before it starts another, which is
// likely to want the same port.
func (g *Group) configureGossip(c Config) error {
	wanted := c.Gossip != "" || len(c.Join) > 0
	settings, old := gossip.Config{Listen: c.Gossip, Self: c.Self, Secret: c.Secret, Group: c.Group}, g.gossip
	if old != nil && wanted && old.Config() == settings {
		old.SetSeeds(c.Join)
		return nil
	}
	if old != nil {
		old.Close()
		g.onGossip(nil)
	}
	var agent *gossip.Agent
	var err error
	if wanted {
		agent, err = gossip.Start(settings, c.Join, g.log, g.onGossip)
	}
	if err != nil && old != nil {
		var again error
		agent, again = gossip.Start(old.Config(), old.Seeds(), g.log, g.onGossip)
		err = errors.Join(err, again)
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	g.gossip = agent
	return err
}

func (g *Group) onGossip(members []face.URI) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.gossiped = members
	if g.timer != nil {
		g.reconcile()
	}
}

// reconcile leaves one peer for each address.
func (g *Group) reconcile() {
	wanted := slices.Concat(g.fixed, g.gossiped)
	var unwanted []*face.Face
	g.peers = slices.DeleteFunc(g.peers, func(p *peer) bool {
		gone := !slices.Contains(wanted, p.address) || p.mtu != g.mtu
		if gone && p.face != nil {
			unwanted = append(unwanted, p.face)
		}
		return gone
	})
	for _, address := range wanted {
		if !slices.ContainsFunc(g.peers, func(p *peer) bool { return p.address == address }) {
			p := &peer{address: address, mtu: g.mtu}
			p.connect(g.faces)
			g.peers = append(g.peers, p)
		}
	}
	// The ring changes first, so that no Interest is sent to a closed face.
	g.publish()
	for _, f := range unwanted {
		f.Close()
	}
}
