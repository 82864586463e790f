package network

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/internal/relay"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/scenario"
)

// build starts the origins, the daemons and the links between them.
func (n *Network) build(ctx context.Context) (err error) {
	if err := os.MkdirAll(n.folder, 0o777); err != nil {
		return err
	}
	n.origin, err = load.StartOrigin(ctx, load.OriginConfig{Prefix: n.scenario.Users.Prefix, Listen: anyPort(), Freshness: n.scenario.Freshness})
	if err == nil && n.scenario.File != "" {
		n.file, err = n.publishFile(ctx)
	}
	// From the origin down, so that each daemon knows where its misses go.
	for i := len(n.levels) - 1; i >= 0 && err == nil; i-- {
		err = n.startLevel(ctx, i)
	}
	if err != nil {
		return err
	}
	if err := each(n.nodes, func(node *node) error { return node.awaitLinks(ctx) }); err != nil {
		return err
	}
	return n.writeTargets()
}

func (n *Network) startLevel(ctx context.Context, i int) error {
	level := &n.scenario.Levels[i]
	n.options.Watcher.Say("starting " + english.Plural(level.Count, level.Name+" daemon", ""))
	above, next := []face.URI{n.origin.Address()}, &scenario.Level{Count: 1}
	var routes []config.Route
	if up := n.scenario.Above(i); up < len(n.levels) {
		above, next = facesOf(n.levels[up]), &n.scenario.Levels[up]
	} else if n.file != nil {
		hop, err := n.through(level.Link, n.file.address)
		if err != nil {
			return err
		}
		routes = []config.Route{{Prefix: scenario.FilePrefix(), Upstream: upstreams(hop)}}
	}
	above, err := n.through(level.Link, above...)
	if err != nil {
		return err
	}
	for j := range level.Count {
		first, end := level.Parents(j, next)
		n.levels[i] = append(n.levels[i], n.newNode(level, j, upstreams(above[first:end]), routes))
	}
	n.nodes = slices.Concat(n.levels...)
	if err := each(n.levels[i], func(node *node) error { return n.startNode(ctx, node) }); err != nil || !level.Peered() {
		return err
	}
	return n.formGroups(level, n.levels[i])
}

// formGroups tells running daemons of their peers, whose ports are known only now.
func (n *Network) formGroups(level *scenario.Level, nodes []*node) error {
	for group := range slices.Chunk(nodes, level.Group) {
		members, err := n.through(level.PeerLink, facesOf(group)...)
		if err != nil {
			return err
		}
		for i, node := range group {
			node.config.Peer = slices.Delete(slices.Clone(members), i, i+1)
			if err := node.daemon.Reload(node.config); err != nil {
				return fmt.Errorf("%s: %w", node.name, err)
			}
		}
	}
	return nil
}

// through returns the addresses that lead to the targets over a link.
func (n *Network) through(link scenario.Link, targets ...face.URI) ([]face.URI, error) {
	if link == (scenario.Link{}) {
		return targets, nil
	}
	fronts := make([]face.URI, len(targets))
	for i, target := range targets {
		r, err := relay.Start(target, relay.Options{Delay: link.Delay, Loss: link.Loss, BytesPerSecond: float64(link.Bandwidth), Seed: n.seed(len(n.relays))})
		if err != nil {
			return nil, err
		}
		n.relays, fronts[i] = append(n.relays, r), r.Address()
	}
	return fronts, nil
}
