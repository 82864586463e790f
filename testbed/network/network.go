package network

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"

	"golang.org/x/sync/errgroup"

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

// each does something to all nodes, a few at a time, and names the first that fails.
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
