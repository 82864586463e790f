package relay

import (
	"bytes"
	"io"
	"net"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/tlv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// connect returns the two ends of a link.
func connect(t *testing.T, options Options) (near, far net.Conn) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { _ = listener.Close() }()
	r := must(Start(face.URI{Scheme: "tcp", Address: listener.Addr().String()}, options))
	t.Cleanup(r.Close)
	near = must(net.Dial("tcp", r.Address().Address))
	far = must(listener.Accept())
	t.Cleanup(func() { _, _ = near.Close(), far.Close() })
	return near, far
}

func TestLossTakesWholePacketsAndFollowsTheSeed(t *testing.T) {
	const packets, first = 10000, 1000 // numbers from here on take two bytes
	var sent []byte
	for i := range packets {
		sent = tlv.AppendNumber(sent, ndn.TypeData, uint64(first+i))
	}
	pass := func(seed uint64) []byte {
		near, far := connect(t, Options{Loss: 0.1, Seed: seed})
		must(near.Write(sent))
		_ = near.Close()
		return must(io.ReadAll(far))
	}
	got := pass(1)
	if !bytes.Equal(got, pass(1)) || bytes.Equal(got, pass(2)) {
		t.Error("the seed does not decide which packets are lost")
	}
	arrived := 0
	for rest, last := got, uint64(0); len(rest) > 0; arrived++ {
		var value []byte
		_, value, rest = tlv.Next(rest)
		number, _ := tlv.Number(value)
		if number <= last {
			t.Fatalf("packet %d came after %d", number, last)
		}
		last = number
	}
	if arrived < 8850 || arrived > 9150 {
		t.Errorf("%d of %d packets arrived, want about 9000", arrived, packets)
	}
}

func TestDelayAppliesInEachDirection(t *testing.T) {
	const delay = 30 * time.Millisecond
	near, far := connect(t, Options{Delay: delay})
	packet := tlv.AppendNumber(nil, ndn.TypeData, 1)
	for _, ends := range [][2]net.Conn{{near, far}, {far, near}} {
		start := time.Now()
		must(ends[0].Write(packet))
		must(io.ReadFull(ends[1], packet))
		if time.Since(start) < delay {
			t.Errorf("the packet took %v, want at least %v", time.Since(start), delay)
		}
	}
}
