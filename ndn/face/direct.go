package face

import (
	"errors"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face/internal/transport"
)

// SendAll sends each packet on its face, and flushes. Where a stream has nothing
// queued, the packets go from where they lie to the socket, and only those that
// it has no room for are copied. None is kept after the call.
func SendAll(packets []Packet) {
	for rest := packets; len(rest) > 0; {
		f, run := rest[0].Face, 1
		for run < min(len(rest), MaxBatch) && rest[run].Face == f {
			run++
		}
		for i := f.sendDirect(rest[:run]); i < run; i++ {
			f.Send(rest[i].Wire, &rest[i].Link)
		}
		rest = rest[run:]
	}
	for i := range packets {
		if i == 0 || packets[i].Face != packets[i-1].Face {
			packets[i].Face.Flush()
		}
	}
}

// sendDirect passes the queue by, and returns how many packets it has dealt with.
func (f *Face) sendDirect(packets []Packet) (sent int) {
	l := f.link.Load()
	if l == nil {
		return 0
	}
	s, ok := l.outbox.writer.(*transport.Stream)
	if !ok || !plain(&packets[0]) || l.marker != nil && l.marker.due.Load() || !l.outbox.claim() {
		return 0
	}
	v, ok := f.set.vectors.Get().(*vector)
	if !ok {
		v = new(vector)
	}
	defer f.set.vectors.Put(v)
	written, err := s.WriteParts(v.gather(packets))
	if err != nil && !errors.Is(err, transport.ErrWouldBlock) {
		l.outbox.fail(err)
	}
	var counted Traffic
	var head, rest []byte // what is left of the last frame
	for ; written > 0; sent++ {
		p := &packets[sent]
		head, written = cut(v.heads[sent], written)
		rest, written = cut(p.Wire, written)
		counted.count(p.Wire, &p.Link)
	}
	l.outbox.release(head, rest)
	f.out.add(counted)
	return sent
}

// cut takes up to n bytes off the start of b, and returns what is left of both.
func cut(b []byte, n int) ([]byte, int) {
	taken := min(n, len(b))
	return b[taken:], n - taken
}

// vector is a batch of frames, each in two pieces: the link headers, if there
// are any, and the packet.
type vector struct {
	parts [transport.MaxParts][]byte
	heads [MaxBatch][]byte
	room  [MaxBatch][ndn.MaxLinkOverhead]byte
}

// gather stops at the first packet that is not plain.
func (v *vector) gather(packets []Packet) [][]byte {
	parts := v.parts[:0]
	for i := 0; i < len(packets) && plain(&packets[i]); i++ {
		p := &packets[i]
		v.heads[i] = nil
		if !p.Link.Empty() {
			v.heads[i] = ndn.AppendFrameHead(v.room[i][:0], len(p.Wire), &p.Link, ndn.Fragment{})
			parts = append(parts, v.heads[i])
		}
		parts = append(parts, p.Wire)
	}
	return parts
}

// plain is false for a packet that [Face.Send] may have to refuse, or to send
// without its headers.
func plain(p *Packet) bool {
	return p.Link.Nack == 0 && len(p.Wire)+ndn.MaxLinkOverhead <= ndn.MaxPacketSize || p.Link.Empty()
}
