package load

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/workload"
)

// Consumer asks a forwarder for the chunks of a workload.
//
// The goroutine that reads a batch of Data sends the next Interests itself, so
// no packet changes hands. That of [Consumer.Run] sends only what a clock makes
// due: retries and paced requests.
type Consumer struct {
	cfg    Config
	client *client.Client
	names  workload.Names
	noise  *noise
	epoch  time.Time     // all times are durations since this one
	wake   chan struct{} // tells Run to look again

	mu      sync.Mutex
	source  workload.Source
	next    workload.Request // taken from the source and not yet sent, if peeked
	peeked  bool
	reading *reading // of the latest request, if the source is a trace
	window  window
	run     *run // nil between runs
	nonces  *rand.PCG
	wire    []byte
	unsent  []*face.Face // the faces to flush on unlocking
}

// Dial connects a consumer, which must be closed.
func Dial(ctx context.Context, cfg Config, source workload.Source) (*Consumer, error) {
	if err := cfg.Check(); err != nil {
		return nil, err
	}
	c := &Consumer{
		cfg: cfg, source: source, names: workload.NewNames(prefixOrDefault(cfg.Prefix), source.Classes()),
		noise: newNoise(), epoch: time.Now(), wake: make(chan struct{}, 1),
		// Not seeded: a forwarder would take the nonces of a repeated run for loops.
		nonces: rand.NewPCG(rand.Uint64(), rand.Uint64()),
	}
	c.client = client.New(c.receive, nil)
	c.client.MTU = cfg.MTU
	faces := make([]*face.Face, cfg.Faces)
	for i := range faces {
		var err error
		faces[i], err = c.client.Connect(ctx, cfg.Forwarder)
		if err != nil {
			c.Close()
			return nil, err
		}
	}
	c.window.open(faces, cfg.Window)
	return c, nil
}

// Close disconnects the consumer.
func (c *Consumer) Close() { c.client.Close() }

// Progress is the number of requests that the present run has finished.
func (c *Consumer) Progress() uint64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.run == nil {
		return 0
	}
	return c.run.begun - uint64(c.window.used)
}

func (c *Consumer) now() time.Duration { return time.Since(c.epoch) }

// flushLater lets few faces wait, since each holds a large buffer meanwhile.
func (c *Consumer) flushLater(f *face.Face) {
	switch {
	case slices.Contains(c.unsent, f):
	case len(c.unsent) < face.MaxBatch:
		c.unsent = append(c.unsent, f)
	default:
		f.Flush()
	}
}

// unlock releases the consumer, and then writes what was queued under the lock.
func (c *Consumer) unlock() {
	var room [face.MaxBatch]*face.Face
	faces := append(room[:0], c.unsent...)
	c.unsent = c.unsent[:0]
	c.mu.Unlock()
	for _, f := range faces {
		f.Flush()
	}
}

func (c *Consumer) receive(arrival time.Time, batch []face.Packet) {
	c.mu.Lock()
	defer c.unlock()
	if c.run == nil {
		return
	}
	now := arrival.Sub(c.epoch)
	for i := range batch {
		if p := &batch[i]; p.Wire[0] == ndn.TypeData {
			c.onData(now, p)
		} else if p.Link.Nack != 0 {
			c.onNack(now, p)
		}
	}
	wasFull := c.run.full
	c.fill(now)
	// Run sleeps through a full window, and must time the next paced request.
	if c.finished() || wasFull && !c.run.full {
		select {
		case c.wake <- struct{}{}:
		default:
		}
	}
}
