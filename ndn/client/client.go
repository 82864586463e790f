package client

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/chestore/chestore/ndn/face"
)

// queueBytes holds the replies to a few thousand full-sized Interests.
const queueBytes = 32 << 20

// Receiver is given the packets that arrive, which it must not keep. Calls for
// different faces are concurrent.
type Receiver func(now time.Time, batch []face.Packet)

// Client is a group of faces with one [Receiver].
type Client struct {
	// MTU is [face.Options.MTU] for the faces that are made after it is set.
	MTU int

	set     *face.Set
	receive Receiver
	log     *slog.Logger
	asks    askTable

	ctx     context.Context // ends at Close
	cancel  context.CancelFunc
	running sync.WaitGroup

	mu      sync.Mutex
	changed chan struct{} // closed and replaced whenever a status changes
	status  map[*face.Face]status
}

// status is what has become of a face that [Client.Connect] made.
type status struct {
	connections int   // how often it has come up
	down        error // why it last went down
}

// New returns a client with no faces, which must be closed. It logs the loss
// and return of connections, unless log is nil.
func New(receive Receiver, log *slog.Logger) *Client {
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	c := &Client{receive: receive, log: log, changed: make(chan struct{}), status: map[*face.Face]status{}}
	c.ctx, c.cancel = context.WithCancel(context.Background())
	limits := face.DefaultLimits()
	limits.QueueBytes = queueBytes
	c.set = face.NewSet(handler{c}, limits)
	return c
}

// Close ends every face, and waits for the last call of the Receiver.
func (c *Client) Close() {
	c.cancel()
	c.set.Close()
	c.running.Wait()
}

// Connect makes a face to a forwarder. It fails if the first attempt does.
// After that, the face reconnects by itself.
func (c *Client) Connect(ctx context.Context, forwarder face.URI) (*face.Face, error) {
	return c.await(ctx, c.set.Connect(forwarder, face.Options{MTU: c.MTU}))
}

// Pipe is like [Client.Connect], for a forwarder in this process that has the
// given faces. The client is a local application to it.
func (c *Client) Pipe(ctx context.Context, forwarder *face.Set) (*face.Face, error) {
	return c.await(ctx, c.set.Pipe(forwarder, "client", true))
}

// await waits for the outcome of a face's first attempt to connect.
func (c *Client) await(ctx context.Context, f *face.Face) (*face.Face, error) {
	for {
		s, changed := c.watch(f)
		switch {
		case s.connections > 0:
			return f, nil
		case s.down != nil:
			f.Close()
			return nil, s.down
		}
		select {
		case <-changed:
		case <-ctx.Done():
			f.Close()
			return nil, ctx.Err()
		}
	}
}

// Listen accepts faces, as a forwarder's upstream does, and returns the address
// that it bound.
func (c *Client) Listen(at face.URI) (face.URI, error) {
	return c.set.Listen(at, face.Options{MTU: c.MTU})
}

// watch gives f's status, and a channel that is closed when that may be old.
func (c *Client) watch(f *face.Face) (status, <-chan struct{}) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.status[f], c.changed
}

// handler keeps the methods of [face.Handler] out of the client's interface.
type handler struct{ *Client }

func (h handler) Receive(now time.Time, batch []face.Packet) {
	// The receiver goes first, so that it has seen all that came before an
	// answer by the time that Ask returns.
	if h.receive != nil {
		h.receive(now, batch)
	}
	h.asks.match(batch)
}

func (h handler) Changed(f *face.Face, down error) {
	if !f.Persistent() || h.ctx.Err() != nil {
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	s := h.status[f]
	switch {
	case s.connections == 0:
	case down == nil:
		h.log.Info("connected again", "forwarder", f.Remote())
	default:
		h.log.Warn("lost the connection; trying again", "forwarder", f.Remote(), "error", down)
	}
	s.down = down
	if down == nil {
		s.connections++
	}
	h.status[f] = s
	if f.Err() != nil {
		delete(h.status, f)
	}
	close(h.changed)
	h.changed = make(chan struct{})
}
