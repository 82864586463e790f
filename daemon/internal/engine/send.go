package engine

import (
	"github.com/chestore/chestore/ndn/face"
)

// sender holds a batch's packets until no lock is held. The latest run of them for
// one face goes to its socket from where the packets lie. Earlier ones are copied
// to their faces' queues, so that each socket is still written only once.
type sender struct {
	run    []face.Packet
	copies []byte // what the run has of bytes that would not have lasted
	queued []*face.Face
}

// send returns a packet with no headers yet. Those are set in place, since copying
// headers that have just been built stalls the processor. The wire must last until flush.
func (s *sender) send(to *face.Face, wire []byte) *face.Packet {
	if len(s.run) == face.MaxBatch || len(s.run) > 0 && s.run[0].Face != to {
		s.queueRun()
	}
	s.run = append(s.run, face.Packet{})
	p := &s.run[len(s.run)-1]
	p.Face, p.Wire = to, wire
	return p
}

// sendCopy is send for a wire that may change before flush.
func (s *sender) sendCopy(to *face.Face, wire []byte) *face.Packet {
	p := s.send(to, nil)
	p.Wire = s.copyOf(wire)
	return p
}

// copyOf is for a part of the packet that send has just returned.
func (s *sender) copyOf(part []byte) []byte {
	start := len(s.copies)
	s.copies = append(s.copies, part...)
	return s.copies[start:]
}

func (s *sender) queueRun() {
	to := s.run[0].Face
	for i := range s.run {
		to.Send(s.run[i].Wire, &s.run[i].Link)
	}
	s.queued, s.run, s.copies = append(s.queued, to), s.run[:0], s.copies[:0]
}

func (s *sender) flush() {
	face.SendAll(s.run)
	for _, f := range s.queued {
		f.Flush()
	}
	s.queued, s.run, s.copies = s.queued[:0], s.run[:0], s.copies[:0]
}
