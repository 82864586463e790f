package network

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/report"
	"github.com/chestore/chestore/testbed/workload"
)

// crowd is the users: one consumer at each node that has any.
type crowd struct {
	consumers []*load.Consumer
	// finished counts the requests of the consumers that are done with this phase.
	finished atomic.Uint64
}

// outcome is what a crowd saw in one phase.
type outcome struct {
	report.Users
	classes map[string]load.Count
}

// gather connects the users. The first of their seeds is the given one.
func (n *Network) gather(ctx context.Context, settings load.Config, firstSeed int) (*crowd, error) {
	c := new(crowd)
	for i, d := range n.entrances() {
		spec := n.scenario.Workload
		spec.Seed, settings.Forwarder = n.seed(firstSeed+i), d.face()
		source, err := workload.New(spec)
		var consumer *load.Consumer
		if err == nil {
			consumer, err = load.Dial(ctx, settings, source)
		}
		if err != nil {
			c.close()
			return nil, err
		}
		c.consumers = append(c.consumers, consumer)
	}
	return c, nil
}

// entrances are the nodes that users can ask at present.
func (n *Network) entrances() (nodes []*node) {
	for _, d := range n.nodes {
		if d.hasUsers && d.answers() {
			nodes = append(nodes, d)
		}
	}
	return nodes
}

func (c *crowd) close() {
	for _, consumer := range c.consumers {
		consumer.Close()
	}
}

// run shares out the requests of one phase. With outages, users who find their
// node gone keep on asking until the phase's time is up.
func (c *crowd) run(ctx context.Context, limit load.Limit, outages bool) (*outcome, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	c.finished.Store(0)
	var (
		running sync.WaitGroup
		mu      sync.Mutex
	)
	sum, start, users := &outcome{classes: map[string]load.Count{}}, time.Now(), uint64(len(c.consumers))
	for _, consumer := range c.consumers {
		running.Go(func() {
			share := load.Limit{Requests: (limit.Requests + users - 1) / users, Duration: limit.Duration}
			for again := true; again; {
				result, err := consumer.Run(ctx, share)
				c.finished.Add(result.Requests)
				mu.Lock()
				sum.add(&result)
				mu.Unlock()
				if err != nil && !outages {
					stop(err)
				}
				share.Duration = limit.Duration - time.Since(start)
				again = err != nil && ctx.Err() == nil && share.Duration > 0
			}
		})
	}
	running.Wait()
	sum.Seconds = time.Since(start).Seconds()
	return sum, context.Cause(ctx)
}

func (c *crowd) progress() uint64 {
	done := c.finished.Load()
	for _, consumer := range c.consumers {
		done += consumer.Progress()
	}
	return done
}

func (o *outcome) add(r *load.Result) {
	waited := o.MeanLatency*float64(o.Requests) + r.Latency.Mean*float64(r.Requests)
	o.Count = o.Plus(r.Count)
	o.MeanLatency, o.MaxLatency = waited/float64(max(o.Requests, 1)), max(o.MaxLatency, r.Latency.Max)
	o.Failed, o.Wrong, o.Retries = o.Failed+r.Failed, o.Wrong+r.Wrong, o.Retries+r.Retries
	for _, class := range r.Classes {
		o.classes[class.Class] = o.classes[class.Class].Plus(class.Count)
	}
}
