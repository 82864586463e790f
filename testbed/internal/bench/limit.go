package main

import (
	"context"
	"encoding/json"
	"os"
	"sync"
	"time"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/tlv"
)

// responder is the limit for hits: on the same sockets as the daemon, it answers every
// Interest with its name and a fixed rest, and looks nothing up.
type responder struct {
	afterName []byte
	replies   sync.Pool // of *[face.MaxBatch]face.Packet
}

func newResponder(size int) *responder {
	_, body, _ := tlv.Next((&ndn.Data{Content: make([]byte, size)}).Append(nil, ndn.DigestSigner{}))
	_, _, afterName := tlv.Next(body)
	return &responder{afterName: afterName}
}

// serve runs a limit until ctx ends, and prints its addresses as the daemon does.
func serve(ctx context.Context, limit face.Handler) error {
	faces := face.NewSet(limit, face.DefaultLimits())
	defer faces.Close()
	var bound daemon.Addresses
	for _, at := range listenURIs() {
		uri, err := faces.Listen(at, face.Options{})
		if err != nil {
			return err
		}
		bound.Listen = append(bound.Listen, uri)
	}
	if err := json.NewEncoder(os.Stdout).Encode(bound); err != nil {
		return err
	}
	<-ctx.Done()
	return nil
}

func (*responder) Changed(*face.Face, error) {}

func (r *responder) Receive(_ time.Time, batch []face.Packet) {
	replies, ok := r.replies.Get().(*[face.MaxBatch]face.Packet)
	if !ok {
		replies = new([face.MaxBatch]face.Packet)
	}
	for i := range batch {
		replies[i].Face, replies[i].Wire = batch[i].Face, r.answer(replies[i].Wire, batch[i].Wire)
	}
	face.SendAll(replies[:len(batch)])
	r.replies.Put(replies)
}

// answer writes over an earlier reply. A name of the same length leaves the rest where it is.
func (r *responder) answer(earlier, interest []byte) []byte {
	_, body, _ := tlv.Next(interest)
	_, _, rest := tlv.Next(body)
	name := body[:len(body)-len(rest)]
	head := append(tlv.AppendHeader(earlier[:0], ndn.TypeData, len(name)+len(r.afterName)), name...)
	if len(earlier) == len(head)+len(r.afterName) {
		return earlier
	}
	return append(head, r.afterName...)
}
