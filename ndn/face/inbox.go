package face

import (
	"sync"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face/internal/reliable"
	"github.com/chestore/chestore/ndn/face/internal/transport"
)

// inbox turns the frames that one goroutine reads into batches of packets.
type inbox struct {
	set     *Set
	now     time.Time
	sender  sender  // of the frames in hand, on a multi-access face
	heard   *Face   // whose lastHeard is already now
	counted Traffic // from that face, and not yet in its totals
	batch   [MaxBatch]Packet
	filled  int
	request bool // the batch holds an Interest
}

// begin notes the time at which the next frames were read.
func (in *inbox) begin(set *Set) {
	in.set, in.now, in.heard = set, time.Now(), nil
}

func (in *inbox) full() bool { return in.filled == MaxBatch }

// add takes a frame, which must stay unchanged until the next deliver. The
// inbox must not be full.
func (in *inbox) add(f *Face, frame []byte) {
	if f != in.heard {
		in.settle()
		f.lastHeard.Store(int64(in.now.Sub(in.set.start)))
		in.heard = f
	}
	if len(frame) > transport.MaxFrame {
		in.set.drop(DropOversized)
		return
	}
	p := &in.batch[in.filled]
	wire, frag, err := ndn.ParseFrame(frame, &p.Link)
	if err == nil && frame[0] == ndn.TypeLpPacket && !f.multiAccess && reliable.Concerns(frame) && !f.useReliability().receive(in.now, frame) {
		in.set.repeated.Add(1)
		return
	}
	if err == nil && frag.Count > 1 {
		wire = in.set.reassembler.add(in.now, f, in.sender, wire, frag, &p.Link)
	}
	switch {
	case err == nil && len(wire) == 0: // an idle packet, or a fragment that awaits others
	case err != nil || p.Link.CheckPayload(wire) != nil:
		in.set.drop(DropMalformed)
	case len(wire) > in.set.limits.PacketSize:
		in.set.drop(DropOversized)
	case p.Link.NextHopFaceID != 0 && !f.LocalFields() || p.Link.Nack != 0 && f.multiAccess:
		in.set.drop(DropNotAllowed)
	default:
		p.Face, p.Wire = f, wire
		in.counted.count(wire, &p.Link)
		in.request = in.request || wire[0] == ndn.TypeInterest
		in.filled++
	}
}

func (in *inbox) settle() {
	if in.counted.Bytes > 0 {
		in.heard.in.add(in.counted)
		in.counted = Traffic{}
	}
}

// deliver hands the batch over, and reports whether it held an Interest.
func (in *inbox) deliver() (request bool) {
	in.settle()
	if in.filled > 0 {
		in.set.handler.Receive(in.now, in.batch[:in.filled])
	}
	request, in.request, in.filled = in.request, false, 0
	return request
}

// deliverFrames passes on what a connection has read, and reports whether it held an Interest.
func (s *Set) deliverFrames(f *Face, frames [][]byte) (request bool) {
	in := s.inboxes.Get().(*inbox)
	in.begin(s)
	for _, frame := range frames {
		in.add(f, frame)
	}
	request = in.deliver()
	s.inboxes.Put(in)
	return request
}

// deliverDatagrams passes on what arrives on a socket, until it fails. faceFor
// returns nil for a datagram that is to be ignored. turn is held meanwhile.
func (s *Set) deliverDatagrams(socket transport.Socket, turn *sync.Mutex, faceFor func(time.Time, *transport.Datagram) *Face) error {
	in := new(inbox)
	for {
		datagrams, err := socket.Receive()
		if err != nil {
			return err
		}
		turn.Lock()
		in.begin(s)
		for i := range datagrams {
			if f := faceFor(in.now, &datagrams[i]); f != nil {
				in.addDatagram(f, &datagrams[i])
			}
		}
		in.deliver()
		turn.Unlock()
	}
}

func (in *inbox) addDatagram(f *Face, d *transport.Datagram) {
	in.sender = sender{}
	if f.multiAccess {
		in.sender = sender{d.From, d.Station}
	}
	for rest := d.Bytes; len(rest) > 0; {
		size := min(d.FrameSize, len(rest))
		in.add(f, rest[:size:size])
		if in.full() {
			in.deliver()
		}
		rest = rest[size:]
	}
}
