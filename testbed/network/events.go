package network

import (
	"context"
	"fmt"
	"slices"

	"github.com/chestore/chestore/testbed/scenario"
)

func (n *Network) applyEvent(ctx context.Context, e scenario.Event) error {
	d := n.nodes[slices.IndexFunc(n.nodes, func(d *node) bool { return d.name == e.Node })]
	// Its counts are out of reach afterwards.
	err := d.read(ctx)
	switch {
	case err != nil:
	case e.Do == scenario.Stop || e.Do == scenario.Continue:
		d.paused = e.Do == scenario.Stop
		err = d.daemon.Pause(d.paused)
	default:
		d.kill()
		d.ledger.restart()
		if e.Do == scenario.Restart {
			err = n.startNode(ctx, d)
		}
	}
	if err != nil {
		return fmt.Errorf("%s %s: %w", e.Do, e.Node, err)
	}
	return nil
}
