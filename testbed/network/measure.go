package network

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/report"
	"github.com/chestore/chestore/testbed/scenario"
)

const (
	progressInterval = 100 * time.Millisecond
	// keptRate is the requests a second, of all users together, in [Network.Keep].
	keptRate = 5000
)

// run moves the scenario's file, warms the caches, and measures.
func (n *Network) run(ctx context.Context) (*report.Run, error) {
	run := n.describe()
	err := n.guarded(ctx, func(ctx context.Context) (err error) {
		if n.file != nil {
			if run.File, err = n.moveFile(ctx); err != nil {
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
		if _, err := n.phase(ctx, "warming up", users, s.Warmup, nil); err != nil {
			return err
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

// phase runs the users up to a limit, and each event at its time.
func (n *Network) phase(ctx context.Context, name string, users *crowd, limit load.Limit, events []scenario.Event) (seen *outcome, err error) {
	n.options.Watcher.Say(name)
	defer n.options.Watcher.Progress(1)
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	start, done, outages := time.Now(), make(chan struct{}), len(events) > 0
	go func() {
		defer close(done)
		seen, err = users.run(ctx, limit, outages)
	}()
	for {
		wait := progressInterval
		if len(events) > 0 {
			wait = min(wait, events[0].At-time.Since(start))
		}
		select {
		case <-time.After(wait):
		case <-done:
			if len(events) > 0 && err == nil {
				err = errors.New("the time ran out before the last events: leave more time between them")
			}
			if err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
			return seen, nil
		}
		n.options.Watcher.Progress(shareDone(limit, users.progress(), time.Since(start)))
		for ; len(events) > 0 && events[0].At <= time.Since(start); events = events[1:] {
			if err := n.apply(ctx, events[0]); err != nil {
				stop(err)
			}
		}
	}
}

// shareDone stays below 1, which is for a phase that has ended.
func shareDone(limit load.Limit, requests uint64, elapsed time.Duration) (share float64) {
	if limit.Requests > 0 {
		share = float64(requests) / float64(limit.Requests)
	}
	if limit.Duration > 0 {
		share = max(share, float64(elapsed)/float64(limit.Duration))
	}
	return min(share, 0.99)
}

// Keep holds the network under a light load until ctx ends, which is no error.
func (n *Network) Keep(ctx context.Context) error {
	err := n.guarded(ctx, func(ctx context.Context) error {
		settings := n.scenario.Users
		if settings.Rate == 0 && settings.Speed == 0 {
			settings.Rate = keptRate / float64(max(len(n.entrances()), 1))
		}
		users, err := n.gather(ctx, settings, len(n.nodes))
		if err != nil {
			return err
		}
		defer users.close()
		const forEver = 1 << 62
		_, _ = users.run(ctx, load.Limit{Duration: forEver}, true) // with outages, only ctx ends it
		<-ctx.Done()
		return ctx.Err()
	})
	if ctx.Err() != nil {
		return nil
	}
	return err
}
