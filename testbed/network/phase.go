package network

import (
	"context"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/scenario"
)

const (
	progressInterval = 100 * time.Millisecond
	// keptRate is the requests a second, of all users together, in [Network.Keep].
	keptRate = 5000
)

// phase runs the users up to a limit, and each event at its time.
func (n *Network) phase(ctx context.Context, name string, users *crowd, limit load.Limit, events []scenario.Event) (seen *outcome, err error) {
	n.options.Watcher.Say(name)
	defer n.options.Watcher.Progress(1)
	group, ctx := errgroup.WithContext(ctx)
	start, outages := time.Now(), len(events) > 0
	asking, finish := context.WithCancel(ctx)
	group.Go(func() (err error) {
		defer finish()
		seen, err = users.run(ctx, limit, outages)
		return err
	})
	group.Go(func() error {
		watch := func(until context.Context) {
			for tick := time.Tick(progressInterval); until.Err() == nil; {
				select {
				case <-tick:
					n.options.Watcher.Progress(shareDone(limit, users.progress(), time.Since(start)))
				case <-until.Done():
				}
			}
		}
		for _, e := range events {
			due, cancel := context.WithDeadline(ctx, start.Add(e.At))
			watch(due)
			cancel()
			if ctx.Err() != nil {
				return ctx.Err()
			}
			n.options.Watcher.Say(fmt.Sprintf("at %.1f s: %s %s", time.Since(start).Seconds(), e.Do, e.Node))
			if err := n.applyEvent(ctx, e); err != nil {
				return err
			}
		}
		watch(asking)
		return nil
	})
	if err := group.Wait(); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return seen, nil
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
