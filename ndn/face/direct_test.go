package face

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"sync"
	"testing"

	"github.com/chestore/chestore/internal/await"

	"github.com/chestore/chestore/ndn"
)

// accept returns the two ends of a stream, of which the far one reads only when told.
func accept(t *testing.T, address string) (*Set, *recorder, *Face, net.Conn) {
	t.Helper()
	limits := DefaultLimits()
	limits.QueueBytes = 64 << 20
	server, r := newRecordedSet(t, limits)
	conn := dialRaw(t, listen(t, server, address, Options{NoCongestionMarks: true}))
	return server, r, next(t, r.changes).face, conn
}

func TestABatchArrivesAsItsPacketsWouldOneByOne(t *testing.T) {
	token := ndn.Link{PitToken: []byte("token")}
	batch := []Packet{
		{Wire: data(400)},
		{Wire: data(8000), Link: token},
		{Wire: data(ndn.MaxPacketSize)},
		{Wire: data(ndn.MaxPacketSize), Link: token},
		{Wire: interest(1), Link: ndn.Link{Nack: ndn.NackNoRoute}},
		{Wire: data(1000), Link: ndn.Link{PeerHit: true}},
	}
	for _, address := range []string{"tcp://127.0.0.1:0", "unix", "udp://127.0.0.1:0", "ws://127.0.0.1:0"} {
		t.Run(address, func(t *testing.T) {
			server, atServer := newRecordedSet(t, DefaultLimits())
			client, _ := newRecordedSet(t, DefaultLimits())
			at := listen(t, server, address, Options{})
			together, apart := dial(t, client, at), dial(t, client, at)
			arrivals := func() (all []string) {
				for range batch {
					p := next(t, atServer.packets)
					all = append(all, fmt.Sprintf("%x %+v", p.Wire, p.Link))
				}
				return all
			}
			for i := range batch {
				batch[i].Face = together
				apart.Send(batch[i].Wire, &batch[i].Link)
			}
			apart.Flush()
			want := arrivals()
			SendAll(batch)
			for i, got := range arrivals() {
				if got != want[i] {
					t.Errorf("packet %d differs", i)
				}
			}
			_, got := together.Traffic()
			if _, want := apart.Traffic(); got != want {
				t.Errorf("counted %+v, want %+v", got, want)
			}
		})
	}
}

func TestAFullSocketNeitherTearsAFrameNorKeepsTheCallersBytes(t *testing.T) {
	const senders, batches = 3, 12 // together, several times what a socket holds
	link := ndn.Link{PitToken: []byte("token")}
	frame := ndn.AppendFrame(nil, data(8001), &link, ndn.Fragment{})
	for _, address := range []string{"tcp://127.0.0.1:0", "unix"} {
		t.Run(address, func(t *testing.T) {
			_, _, f, conn := accept(t, address)
			var sending sync.WaitGroup
			for range senders {
				sending.Go(func() {
					for range batches {
						wire, batch := data(8001), make([]Packet, MaxBatch+1)
						for i := range batch {
							batch[i] = Packet{f, wire, link}
						}
						SendAll(batch)
						clear(wire)
					}
				})
			}
			sending.Wait()
			got := make([]byte, len(frame))
			for i := range senders * batches * (MaxBatch + 1) {
				if _, err := io.ReadFull(conn, got); err != nil || !bytes.Equal(got, frame) {
					t.Fatalf("frame %d is wrong: %v", i, err)
				}
			}
		})
	}
}

func TestAFaceThatWaitsToWriteStillEnds(t *testing.T) {
	for _, address := range []string{"tcp://127.0.0.1:0", "unix"} {
		for _, who := range []string{"near", "far"} {
			t.Run(address+" "+who, func(t *testing.T) {
				server, r, f, conn := accept(t, address)
				for range 2000 {
					SendAll([]Packet{{Face: f, Wire: data(8000)}})
				}
				if who == "near" {
					f.Close()
				} else if err := conn.Close(); err != nil {
					t.Fatal(err)
				}
				if next(t, r.changes).down == nil {
					t.Error("the face is up")
				}
				await.Eventually(t, "every block came back", func() bool { return server.blocks.lent.Load() == 0 })
			})
		}
	}
}
