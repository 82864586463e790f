//go:build !portable

package transport

import (
	"encoding/binary"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// The kernel's limits on one segmented send.
const (
	maxSegments     = 64
	maxSegmentBytes = 65000
)

// datagramWriter is the part of a socket that the outbox's writer owns.
type datagramWriter struct {
	segmenting bool
	// connected stands for the far end of a socket that has only one.
	connected Endpoint

	sending  *Block
	waiting  bool
	writeErr error
	tryWrite func(fd uintptr) bool

	outgoing [writeBatch]message
	outParts [writeBatch]messageParts
	frames   [writeBatch]int // how many frames each message carries
}

func (s *datagramSocket) Write(b *Block, wait bool) error {
	s.sending, s.waiting = b, wait
	if err := s.raw.Write(s.tryWrite); err != nil {
		return err
	}
	return s.writeErr
}

// writeOnce reports false to be called again when the socket has room.
func (w *datagramWriter) writeOnce(fd uintptr) bool {
	b := w.sending
	for w.writeErr = nil; b.sentFrames < len(b.Frames) && w.writeErr == nil; {
		sent, errno := transfer(unix.SYS_SENDMMSG, fd, w.gather(b))
		for _, frames := range w.frames[:sent] {
			b.advance(frames)
		}
		if errno != 0 {
			w.writeErr = w.recover(b, errno)
		}
	}
	return !w.waiting || w.writeErr != ErrWouldBlock //nolint:errorlint // set just above, unwrapped
}

// recover deals with the failure of the first message. One destination's
// trouble costs only its own datagram.
func (w *datagramWriter) recover(b *Block, errno syscall.Errno) error {
	first, _ := b.nextFrame()
	switch {
	case errno == unix.EAGAIN:
		return ErrWouldBlock
	case errno == unix.ECONNREFUSED:
		return errno
	case w.frames[0] > 1:
		// The path cannot take segments this large, or any at all.
		w.endpointOf(first).unsegmented = first.Size
	default:
		b.Refused++
		b.advance(1)
	}
	return nil
}

func (w *datagramWriter) endpointOf(f Frame) *Endpoint {
	if f.To == nil {
		return &w.connected
	}
	return f.To
}

// gather describes as many of b's unsent frames as one call takes.
func (w *datagramWriter) gather(b *Block) []message {
	frames, bytes, n := b.Frames[b.sentFrames:], b.Bytes[b.sentBytes:], 0
	for ; n < writeBatch && len(frames) > 0; n++ {
		m, p, to := &w.outgoing[n], &w.outParts[n], w.endpointOf(frames[0])
		count, size := w.run(frames, to)
		control := p.controlBytes()
		control = control[:copy(control, to.control)]
		if count > 1 {
			control = appendSegmentSize(control, frames[0].Size)
		}
		m.point(p, bytes[:size], len(control))
		if to.address.Family == unix.AF_PACKET && size < minPayload {
			m.pad(p, minPayload-size)
		}
		if to.addressLen > 0 {
			m.header.Name, m.header.Namelen = (*byte)(unsafe.Pointer(&to.address)), to.addressLen
		}
		w.frames[n], frames, bytes = count, frames[count:], bytes[size:]
	}
	return w.outgoing[:n]
}

// run measures the frames that can go as one segmented datagram: those for one
// destination and of one size, of which the last may be shorter.
func (w *datagramWriter) run(frames []Frame, to *Endpoint) (count, size int) {
	first := frames[0]
	if !w.segmenting || to.unsegmented != 0 && first.Size >= to.unsegmented {
		return 1, first.Size
	}
	for _, f := range frames[:min(len(frames), maxSegments)] {
		if f.To != first.To || f.Size > first.Size || size+f.Size > maxSegmentBytes {
			break
		}
		count, size = count+1, size+f.Size
		if f.Size < first.Size {
			break
		}
	}
	return count, size
}

// appendSegmentSize extends control, within its capacity, by a UDP_SEGMENT message.
func appendSegmentSize(control []byte, size int) []byte {
	start := len(control)
	control = control[:start+unix.CmsgSpace(2)]
	header := (*unix.Cmsghdr)(unsafe.Pointer(&control[start]))
	header.Level, header.Type = unix.SOL_UDP, unix.UDP_SEGMENT
	header.SetLen(unix.CmsgLen(2))
	binary.NativeEndian.PutUint16(control[start+unix.CmsgLen(0):], uint16(size))
	return control
}
