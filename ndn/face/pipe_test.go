package face

import (
	"bytes"
	"testing"
	"testing/synctest"
	"time"
)

func TestAPipeCarriesPacketsInOrderOnASimulatedClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server, atServer := newRecordedSet(t, DefaultLimits())
		client, atClient := newRecordedSet(t, DefaultLimits())
		f := client.Pipe(server, "server", true)
		synctest.Wait()
		const packets = 3000 // more than the pipe holds
		for n := range uint64(packets) {
			f.Send(interest(n), nil)
			f.Flush()
		}
		for n := range uint64(packets) {
			if p := next(t, atServer.packets); !bytes.Equal(p.Wire, interest(n)) || !p.Face.Local() {
				t.Fatalf("packet %d is %x", n, p.Wire)
			}
		}

		server.Faces()[0].Close()
		time.Sleep(time.Second)
		SendAll([]Packet{{Face: server.Faces()[0], Wire: data(8000)}})
		if p := next(t, atClient.packets); p.Face != f || !bytes.Equal(p.Wire, data(8000)) {
			t.Errorf("after reconnecting, %d bytes came", len(p.Wire))
		}
		server.Close()
		time.Sleep(time.Second)
		if f.Up() {
			t.Error("the face is up without a far end")
		}
	})
}
