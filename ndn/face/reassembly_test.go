package face

import (
	"bytes"
	"testing"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face/internal/transport"
	"github.com/chestore/chestore/ndn/tlv"
)

// fragment is part index of the three that data(900) is cut into.
func fragment(first, index uint64, link ndn.Link) []byte {
	return ndn.AppendFrame(nil, data(900)[index*300:][:300], &link, ndn.Fragment{Sequence: first + index, Index: index, Count: 3})
}

// bench is faces that are fed frames by hand, on a clock that the test moves.
type bench struct {
	inbox
	*recorder
	faces [2]*Face
}

func newBench(t *testing.T, limits Limits) *bench {
	t.Helper()
	s, r := newRecordedSet(t, limits)
	b := &bench{recorder: r}
	for i := range b.faces {
		b.faces[i], _ = s.add(URI{"udp", "127.0.0.1:1"}, new(Options), accepted)
	}
	b.begin(s)
	return b
}

func (b *bench) feed(face int, frames ...[]byte) {
	for _, frame := range frames {
		b.add(b.faces[face], frame)
		b.deliver()
	}
}

func TestFragmentsJoinInAnyOrderWithHeadersFromAny(t *testing.T) {
	b := newBench(t, DefaultLimits())
	const first = 1<<64 - 1 // the sequence wraps
	b.feed(0, fragment(first, 2, ndn.Link{PitToken: []byte{1}}), fragment(first, 2, ndn.Link{}))
	b.feed(1, fragment(first, 1, ndn.Link{})) // another face's packet
	b.feed(0, fragment(first, 0, ndn.Link{CongestionMark: 1}), fragment(first, 1, ndn.Link{}))
	got := next(t, b.packets)
	if !bytes.Equal(got.Wire, data(900)) || len(got.Link.PitToken) != 1 || got.Link.CongestionMark != 1 || len(b.packets) != 0 {
		t.Errorf("got %d bytes with %+v", len(got.Wire), got.Link)
	}
}

func TestALostFragmentDoesNotLeakTheOthers(t *testing.T) {
	b := newBench(t, DefaultLimits())
	b.feed(0, fragment(10, 0, ndn.Link{}), fragment(10, 2, ndn.Link{}))
	b.set.reassembler.sweep(b.now.Add(time.Second))
	if r := &b.set.reassembler; r.held != 0 || r.queue.Len() != 0 || len(b.faces[0].partials) != 0 {
		t.Errorf("%d fragments are still held", r.held)
	}
	wantDrops(t, b.set, DropFragment, 2)
}

func TestEndlessPartialPacketsDisplaceOnlyTheirOwn(t *testing.T) {
	b := newBench(t, DefaultLimits())
	b.feed(0, fragment(0, 0, ndn.Link{}), fragment(0, 1, ndn.Link{}))
	for n := range uint64(3000) {
		b.feed(1, fragment(3*n, 0, ndn.Link{}))
	}
	if held := b.set.reassembler.held; held != 2+DefaultLimits().Fragments/8 {
		t.Errorf("%d fragments are held", held)
	}
	b.feed(0, fragment(0, 2, ndn.Link{}))
	if got := next(t, b.packets); !bytes.Equal(got.Wire, data(900)) {
		t.Errorf("got %d bytes", len(got.Wire))
	}
}

// FuzzStream feeds arbitrary bytes through framing and reassembly.
func FuzzStream(f *testing.F) {
	small := func(index uint64) []byte {
		return ndn.AppendFrame(nil, []byte{ndn.TypeData, 0}, new(ndn.Link), ndn.Fragment{Sequence: index, Index: index, Count: 2})
	}
	f.Add(bytes.Join([][]byte{small(1), interest(1), small(0), tlv.Append(nil, ndn.TypeLpPacket, nil)}, nil))
	f.Fuzz(func(t *testing.T, stream []byte) {
		limits := DefaultLimits()
		limits.Fragments, limits.PacketSize = 16, 256
		b := newBench(t, limits)
		for size, _ := transport.FrameSize(stream); size > 0; size, _ = transport.FrameSize(stream) {
			b.feed(size%2, stream[:size])
			stream = stream[size:]
			if len(b.packets) > 0 {
				if p := <-b.packets; p.Link.CheckPayload(p.Wire) != nil || len(p.Wire) > limits.PacketSize {
					t.Fatalf("%x was delivered", p.Wire)
				}
			}
			if held := b.set.reassembler.held; held > limits.Fragments {
				t.Fatalf("%d fragments are held", held)
			}
		}
		b.set.reassembler.sweep(b.now.Add(time.Second))
		if held := b.set.reassembler.held; held != 0 {
			t.Fatalf("%d fragments are left", held)
		}
	})
}

func TestTheFragmentsOfAGroupsMembersStayApart(t *testing.T) {
	b := newBench(t, DefaultLimits())
	group, _ := b.set.add(etherURI(etherGroup, "eth0"), new(Options), persistent)
	for index := range uint64(3) {
		for member := range byte(2) {
			frame := fragment(10, index, ndn.Link{})
			b.addDatagram(group, &transport.Datagram{Bytes: frame, FrameSize: len(frame), Station: transport.MAC{2, member}})
			b.deliver()
		}
	}
	if len(b.packets) != 2 {
		t.Errorf("%d packets came", len(b.packets))
	}
}
