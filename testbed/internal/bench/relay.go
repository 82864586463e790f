package main

import (
	"sync/atomic"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

// relay is the limit for misses and mixes: on the same sockets as the daemon, it passes
// every packet between one origin and one consumer, and looks nothing up.
type relay struct{ origin, consumer atomic.Pointer[face.Face] }

func (*relay) Changed(*face.Face, error) {}

func (r *relay) Receive(_ time.Time, batch []face.Packet) {
	from, to := batch[0].Face, r.origin.Load()
	switch to {
	case nil:
		r.register(&batch[0])
		return
	case from:
		to = r.consumer.Load()
	default:
		r.consumer.Store(from)
	}
	for i := range batch {
		batch[i].Face = to
	}
	face.SendAll(batch)
}

// register takes the first packet of all for the origin's command, and accepts it.
func (r *relay) register(p *face.Packet) {
	var command ndn.Interest
	if command.Parse(p.Wire) != nil {
		return
	}
	r.origin.Store(p.Face)
	accepted := mgmt.Response{Code: 200, Text: "OK"}
	p.Face.Send((&ndn.Data{Name: command.Name, Content: accepted.Append(nil)}).Append(nil, ndn.DigestSigner{}), nil)
	p.Face.Flush()
}
