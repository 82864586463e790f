package network

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/internal/child"
	"github.com/chestore/chestore/testbed/scenario"
)

const (
	// patience is long because hundreds of daemons may share a few cores.
	patience     = time.Minute
	pollInterval = 20 * time.Millisecond
)

// node is one daemon, through all of its restarts.
type node struct {
	name      string
	level     *scenario.Level
	index     int // within its level
	config    config.Config
	addresses daemon.Addresses
	daemon    child.Daemon // nil while it is dead
	paused    bool

	idleResident int64
	ledger       ledger
}

func anyPort() face.URI { return face.URI{Scheme: "tcp", Address: "127.0.0.1:0"} }

func upstreams(addresses []face.URI) (hops []config.Upstream) {
	for _, address := range addresses {
		hops = append(hops, config.Upstream{Link: config.Link{URI: address}})
	}
	return hops
}

func facesOf(nodes []*node) (faces []face.URI) {
	for _, node := range nodes {
		faces = append(faces, node.face())
	}
	return faces
}

func (d *node) face() face.URI { return d.addresses.Listen[0] }

func (d *node) answers() bool { return d.daemon != nil && !d.paused }

func (n *Network) newNode(level *scenario.Level, i int, above []config.Upstream, routes []config.Route) *node {
	name, c := level.NodeName(i), level.Config
	c.Listen = append([]config.Listener{{Link: config.Link{URI: anyPort()}}}, c.Listen...)
	c.HTTP = cmp.Or(c.HTTP, anyPort().Address)
	c.Upstream, c.Routes = above, slices.Concat(c.Routes, routes)
	if c.Flash > 0 {
		c.FlashDir = filepath.Join(cmp.Or(c.FlashDir, n.family.Scratch), name)
	}
	return &node{name: name, level: level, index: i, config: c}
}

func (n *Network) startNode(ctx context.Context, d *node) (err error) {
	for i, bound := range d.addresses.Listen { // a restart keeps the addresses
		d.config.Listen[i].URI, d.config.HTTP = bound, d.addresses.HTTP
	}
	died := func(err error) { n.breakBy(fmt.Errorf("%s: %w", d.name, err)) }
	d.daemon, err = n.family.Start(ctx, filepath.Join(n.folder, d.name), d.config, died)
	if err == nil {
		d.addresses = d.daemon.Addresses()
	}
	return err
}

func (d *node) kill() {
	if d.daemon != nil {
		d.daemon.Kill()
	}
	d.daemon, d.paused = nil, false
}

func (d *node) status(ctx context.Context) (*daemon.Status, error) {
	return daemon.FetchStatus(ctx, d.addresses.HTTP)
}

// awaitLinks waits until the node has reached its upstreams and all of its peers.
func (d *node) awaitLinks(ctx context.Context) error {
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(pollInterval) {
		status, err := d.status(ctx)
		if err != nil {
			return err
		}
		down := slices.ContainsFunc(status.Faces, func(f daemon.FaceStatus) bool { return !f.Up })
		if !down && (status.Peers == nil || status.Peers.Size == d.level.Group) {
			d.idleResident = d.daemon.Resident()
			return nil
		}
	}
	return errors.New("it has not reached all of its upstreams and peers in a minute: --output keeps its log")
}
