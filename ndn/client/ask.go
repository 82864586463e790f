package client

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// ErrTimeout reports that an Interest's lifetime passed with no answer.
var ErrTimeout = errors.New("no answer")

// NackError reports that the forwarder returned an Interest.
type NackError struct{ Reason ndn.NackReason }

func (e NackError) Error() string { return "the forwarder answered Nack " + e.Reason.String() }

// Ask sends one Interest, with a new nonce, and waits for its Data, which
// belongs to the caller. Its signature is not verified.
func (c *Client) Ask(ctx context.Context, f *face.Face, interest ndn.Interest) (*ndn.Data, error) {
	interest.Nonce = rand.Uint32()
	return c.express(ctx, f, interest.Append(nil))
}

func (c *Client) express(ctx context.Context, f *face.Face, wire []byte) (*ndn.Data, error) {
	a := &ask{face: f, answer: make(chan answer, 1)}
	if err := a.interest.Parse(wire); err != nil {
		return nil, err
	}
	c.asks.add(a)
	defer c.asks.remove(a)
	f.Send(wire, nil)
	f.Flush()
	select {
	case got := <-a.answer:
		return got.data, got.err
	case <-time.After(cmp.Or(a.interest.Lifetime, ndn.DefaultLifetime)):
		return nil, ErrTimeout
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// ask is an Interest that someone is waiting on.
type ask struct {
	face     *face.Face
	interest ndn.Interest
	answer   chan answer
}

type answer struct {
	data *ndn.Data
	err  error
}

// answerIn reports whether p is the Data or the Nack for a.
func (a *ask) answerIn(p *face.Packet) (answer, bool) {
	if p.Link.Nack != 0 {
		var returned ndn.Interest
		ok := returned.Parse(p.Wire) == nil && returned.Nonce == a.interest.Nonce && returned.Name.Equal(a.interest.Name)
		return answer{err: NackError{p.Link.Nack}}, ok
	}
	data := new(ndn.Data)
	if data.Parse(bytes.Clone(p.Wire)) != nil {
		return answer{}, false
	}
	name, digest := a.interest.Target()
	if digest != nil {
		return answer{data: data}, data.Name.Equal(name) && ndn.HasDigest(p.Wire, digest)
	}
	return answer{data: data}, data.Name.Equal(name) || a.interest.CanBePrefix && data.Name.HasPrefix(name)
}

// askTable costs bulk traffic one atomic load a batch while it is empty.
type askTable struct {
	busy atomic.Bool
	mu   sync.Mutex
	asks []*ask
}

func (t *askTable) add(a *ask) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.asks = append(t.asks, a)
	t.busy.Store(true)
}

func (t *askTable) remove(a *ask) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.asks = slices.DeleteFunc(t.asks, func(other *ask) bool { return other == a })
	t.busy.Store(len(t.asks) > 0)
}

func (t *askTable) match(batch []face.Packet) {
	if !t.busy.Load() {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, a := range t.asks {
		for i := range batch {
			if batch[i].Face != a.face || len(a.answer) > 0 {
				continue
			}
			if got, ok := a.answerIn(&batch[i]); ok {
				a.answer <- got
			}
		}
	}
}
