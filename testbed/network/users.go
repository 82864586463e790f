package network

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/report"
	"github.com/chestore/chestore/testbed/workload"
)

// crowd is the users: one consumer at each node that has any.
type crowd struct {
	consumers []*load.Consumer
	turns     turns
	// finished counts the requests of this phase's finished rounds.
	finished atomic.Uint64
}

// outcome is what a crowd saw in one phase.
type outcome struct {
	mu sync.Mutex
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
	c.turns = turnsFor(n.scenario, settings, len(c.consumers))
	return c, nil
}

// entrances are the nodes that users can ask at present.
func (n *Network) entrances() (nodes []*node) {
	for _, d := range n.nodes {
		if d.index < *d.level.WithUsers && d.answers() {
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
func (c *crowd) run(ctx context.Context, limit load.Limit, outages bool) (sum *outcome, err error) {
	c.finished.Store(0)
	sum = &outcome{classes: map[string]load.Count{}}
	start, users := time.Now(), uint64(max(len(c.consumers), 1))
	left := load.Limit{Requests: (limit.Requests + users - 1) / users, Duration: limit.Duration}
	for more := true; more; {
		round := left
		if c.turns.stride > 0 && (left.Requests == 0 || left.Requests > c.turns.stride) {
			round.Requests = c.turns.stride
		}
		err = c.runRound(ctx, round, outages, sum)
		more = err == nil && round.Requests != left.Requests
		if limit.Requests > 0 {
			left.Requests -= round.Requests
		}
		if limit.Duration > 0 {
			left.Duration = limit.Duration - time.Since(start)
			more = more && left.Duration > 0
		}
	}
	sum.Seconds = time.Since(start).Seconds()
	return sum, err
}

// runRound runs each consumer up to the limit.
func (c *crowd) runRound(ctx context.Context, limit load.Limit, outages bool, sum *outcome) error {
	group, ctx := errgroup.WithContext(ctx)
	end := time.Now().Add(limit.Duration)
	group.SetLimit(c.turns.atOnce)
	for _, i := range c.turns.order.Perm(len(c.consumers)) {
		group.Go(func() error {
			for left := limit; ; {
				result, err := c.consumers[i].Run(ctx, left)
				c.finished.Add(result.Requests)
				if sum.add(&result); err == nil || !outages || ctx.Err() != nil {
					return err
				}
				if left.Duration = time.Until(end); left.Duration <= 0 {
					return nil
				}
			}
		})
	}
	return group.Wait()
}

func (c *crowd) progress() uint64 {
	done := c.finished.Load()
	for _, consumer := range c.consumers {
		done += consumer.Progress()
	}
	return done
}

func (o *outcome) add(r *load.Result) {
	o.mu.Lock()
	defer o.mu.Unlock()
	waited := o.MeanLatency*float64(o.Requests) + r.Latency.Mean*float64(r.Requests)
	o.Count = o.Plus(r.Count)
	o.MeanLatency, o.MaxLatency = waited/float64(max(o.Requests, 1)), max(o.MaxLatency, r.Latency.Max)
	o.Failed, o.Wrong, o.Retries = o.Failed+r.Failed, o.Wrong+r.Wrong, o.Retries+r.Retries
	for _, class := range r.Classes {
		o.classes[class.Class] = o.classes[class.Class].Plus(class.Count)
	}
}
