package network

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/dustin/go-humanize/english"
	"golang.org/x/sync/errgroup"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/internal/child"
	"github.com/chestore/chestore/testbed/internal/relay"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/scenario"
)

// atOnce is how many daemons are started or asked at the same time.
const atOnce = 8

// Options are what a network takes from the program that runs it.
type Options struct {
	// Executable is the chestore binary.
	Executable string
	// Out, if set, is a folder for targets.json, which lists the daemons for
	// Prometheus, and for nodes/, which has their settings and logs.
	Out string
	// Watcher must be set.
	Watcher Watcher
}

// Watcher is told how a run is going. Its methods are called one at a time.
type Watcher interface {
	// Say announces a step.
	Say(text string)
	// Progress is the share of the present phase that is done, and 1 at its end.
	Progress(done float64)
}

// Network is a running scenario.
type Network struct {
	scenario *scenario.Scenario
	options  Options
	family   *child.Family
	folder   string // for the nodes' files
	origin   *load.Origin
	file     *fileOrigin // nil unless the scenario has a file
	levels   [][]*node
	nodes    []*node // from the users up
	relays   []*relay.Relay

	// broken ends, with its cause, when a daemon dies unasked.
	broken  context.Context
	breakBy context.CancelCauseFunc
}

// start returns once every daemon is connected. The network must be closed.
func start(ctx context.Context, s *scenario.Scenario, options Options) (*Network, error) {
	family, err := child.NewFamily(options.Executable)
	if err != nil {
		return nil, err
	}
	n := &Network{
		scenario: s, options: options, family: family, levels: make([][]*node, len(s.Levels)),
		folder: filepath.Join(cmp.Or(options.Out, family.Scratch), "nodes"),
	}
	n.broken, n.breakBy = context.WithCancelCause(context.Background())
	if err := n.guarded(ctx, n.build); err != nil {
		n.Close()
		return nil, err
	}
	return n, nil
}

// guarded runs a step, which a daemon's death ends and explains.
func (n *Network) guarded(ctx context.Context, step func(context.Context) error) error {
	inner, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(n.broken, cancel)()
	err := step(inner)
	if err != nil {
		err = cmp.Or(ctx.Err(), context.Cause(n.broken), err)
	}
	return err
}

func (n *Network) build(ctx context.Context) (err error) {
	if err = os.MkdirAll(n.folder, 0o777); err != nil {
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
	if i < len(n.levels)-1 {
		above, next = facesOf(n.levels[i+1]), &n.scenario.Levels[i+1]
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
		r, err := relay.Start(target, relay.Options{Delay: link.Delay, Loss: link.Loss, Seed: n.seed(len(n.relays))})
		if err != nil {
			return nil, err
		}
		n.relays, fronts[i] = append(n.relays, r), r.Address()
	}
	return fronts, nil
}

// seed is the i-th of the seeds that follow from the workload's.
func (n *Network) seed(i int) uint64 { return n.scenario.Workload.Seed<<16 + uint64(i) }

// Close ends every daemon, and waits until they are gone.
func (n *Network) Close() {
	_ = each(n.nodes, func(node *node) error {
		node.kill()
		return nil
	})
	for _, r := range n.relays {
		r.Close()
	}
	if n.file != nil {
		n.file.close()
	}
	if n.origin != nil {
		n.origin.Close()
	}
	_ = n.family.Close() // at worst, a temporary folder stays
	n.breakBy(nil)
}

func each(nodes []*node, do func(*node) error) error {
	var group errgroup.Group
	group.SetLimit(atOnce)
	for _, node := range nodes {
		group.Go(func() error {
			if err := do(node); err != nil {
				return fmt.Errorf("%s: %w", node.name, err)
			}
			return nil
		})
	}
	return group.Wait()
}
