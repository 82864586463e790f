package network

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/chestore/chestore/analysis/trace"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/report"
	"github.com/chestore/chestore/testbed/workload"
)

// crowd is the users: one consumer at each node that has any.
type crowd struct {
	consumers []*load.Consumer
	turns     turns
	trace     *trace.Files // nil unless the scenario has one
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
	c, entrances := new(crowd), n.entrances()
	sources, err := n.sources(ctx, c, len(entrances), firstSeed)
	if err != nil {
		return nil, err
	}
	for i, d := range entrances {
		settings.Forwarder = d.face()
		consumer, err := load.Dial(ctx, settings, sources[i])
		if err != nil {
			c.close()
			return nil, err
		}
		c.consumers = append(c.consumers, consumer)
	}
	c.turns = turnsFor(n.scenario, settings, len(c.consumers))
	return c, nil
}

// sources returns the requests of each user. If they are a trace's, c keeps that open.
func (n *Network) sources(ctx context.Context, c *crowd, users, firstSeed int) (sources []workload.Source, err error) {
	if n.scenario.Trace != "" {
		c.trace, sources, err = n.scenario.OpenTrace(ctx, users)
		return sources, err
	}
	for i := range users {
		spec := n.scenario.Workload
		spec.Seed = n.seed(firstSeed + i)
		source, err := workload.New(spec)
		if err != nil {
			return nil, err
		}
		sources = append(sources, source)
	}
	return sources, nil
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
	if c.trace != nil {
		c.trace.Close()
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
		before := sum.ended()
		err = c.runRound(ctx, round, outages, sum)
		// A round with no requests is past the end of a trace.
		more = err == nil && round.Requests != left.Requests && sum.ended() > before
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
				sum.add(&result)
				if err == nil || !outages || ctx.Err() != nil {
					return err
				}
				left.Duration = time.Until(end)
				if left.Duration <= 0 {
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

// ended counts the requests with any outcome. It is for between rounds.
func (o *outcome) ended() uint64 { return o.Requests + o.Failed + o.Wrong }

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
