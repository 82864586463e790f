package client

import (
	"sync"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// Responder appends the Data that answers an Interest, or nothing if it has
// none. The capacity of dst is [ndn.MaxPacketSize] or more.
type Responder func(dst []byte, interest *ndn.Interest) []byte

// Serve is the [Receiver] of a producer. It sends each reply back on the face
// that its Interest came from.
func Serve(respond Responder) Receiver {
	type scratch struct {
		interest ndn.Interest
		reply    [ndn.MaxPacketSize]byte
	}
	pool := sync.Pool{New: func() any { return new(scratch) }}
	return func(_ time.Time, batch []face.Packet) {
		s := pool.Get().(*scratch)
		defer pool.Put(s)
		for i := range batch {
			p := &batch[i]
			if p.Link.Nack == 0 && s.interest.Parse(p.Wire) == nil {
				if reply := respond(s.reply[:0], &s.interest); len(reply) > 0 {
					p.Face.Send(reply, &ndn.Link{PitToken: p.Link.PitToken})
				}
			}
			if i+1 == len(batch) || batch[i+1].Face != p.Face {
				p.Face.Flush()
			}
		}
	}
}
