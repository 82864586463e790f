package main

import (
	"context"
	"encoding/json"
	"os"
	"time"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/tlv"
)

// responder is the limit: on the same sockets as the daemon, it answers every
// Interest with its name and a fixed rest, and looks nothing up.
type responder struct{ afterName []byte }

func respond(ctx context.Context, size int) error {
	_, body, _ := tlv.Next((&ndn.Data{Content: make([]byte, size)}).Append(nil, ndn.DigestSigner{}))
	_, _, afterName := tlv.Next(body)
	faces := face.NewSet(responder{afterName}, face.DefaultLimits())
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

func (responder) Changed(*face.Face, error) {}

func (r responder) Receive(_ time.Time, batch []face.Packet) {
	// Names of one length leave the rest where it is, so it is laid out once.
	var room [2 * ndn.MaxPacketSize]byte
	wire := room[:0]
	for _, p := range batch {
		_, body, _ := tlv.Next(p.Wire)
		_, _, rest := tlv.Next(body)
		name := body[:len(body)-len(rest)]
		head := append(tlv.AppendHeader(room[:0], ndn.TypeData, len(name)+len(r.afterName)), name...)
		if len(wire) != len(head)+len(r.afterName) {
			wire = append(head, r.afterName...) //nolint:gocritic // head is the start of wire
		}
		p.Face.Send(wire, nil)
	}
	for _, p := range batch {
		p.Face.Flush()
	}
}
