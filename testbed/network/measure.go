package network

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/report"
)

// run moves the scenario's file, warms the caches, and measures.
func (n *Network) run(ctx context.Context) (*report.Run, error) {
	run := n.describe()
	err := n.guarded(ctx, func(ctx context.Context) (err error) {
		if n.file != nil {
			run.File, err = n.moveFile(ctx)
			if err != nil {
				return err
			}
		}
		return n.measure(ctx, run)
	})
	if err != nil {
		return nil, err
	}
	return run, nil
}

func (n *Network) describe() *report.Run {
	s := n.scenario
	run := &report.Run{Scenario: s.Name, Settings: s.Settings, About: s.About, Levels: report.LevelsOf(s), InProcess: n.family.InProcess()}
	for _, d := range n.nodes {
		run.Nodes = append(run.Nodes, report.Node{
			Name: d.name, Level: d.level.Name, Face: d.face().String(), HTTP: d.addresses.HTTP, IdleResidentBytes: d.idleResident,
		})
	}
	return run
}

func (n *Network) measure(ctx context.Context, run *report.Run) error {
	s := n.scenario
	users, err := n.gather(ctx, s.Users, 0)
	if err != nil {
		return err
	}
	defer users.close()
	if s.Warmup != (load.Limit{}) {
		seen, err := n.phase(ctx, "warming up", users, s.Warmup, nil)
		if err != nil {
			return err
		}
		if seen.Wrong > 0 {
			return fmt.Errorf("warming up: %d requests got wrong bytes", seen.Wrong)
		}
	}
	if err := n.readAll(ctx); err != nil {
		return err
	}
	for _, d := range n.nodes {
		d.ledger.open()
	}
	before := n.origin.Served()
	seen, err := n.phase(ctx, "measuring", users, s.Measure, s.Events)
	if err != nil {
		return err
	}
	if users.trace != nil {
		var text strings.Builder
		users.trace.Report().Print(&text)
		n.options.Watcher.Say(strings.TrimSpace(text.String()))
		if seen.ended() == 0 {
			return errors.New("the warm-up has used up the trace: shorten it")
		}
	}
	served := n.origin.Served()
	for class, count := range before {
		served[class] = load.Count{Requests: served[class].Requests - count.Requests, Bytes: served[class].Bytes - count.Bytes}
	}
	if err := n.readAll(ctx); err != nil {
		return err
	}
	run.Users, run.Rows = seen.Users, n.rows(seen.classes, served)
	for i, d := range n.nodes {
		if d.daemon != nil {
			run.Nodes[i].ResidentBytes = d.daemon.Resident()
		}
	}
	return nil
}

func (n *Network) readAll(ctx context.Context) error {
	return each(n.nodes, func(d *node) error { return d.read(ctx) })
}
