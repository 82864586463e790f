//go:build !portable

package face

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
	set        *Set
	segmenting bool
	// connected stands for the far end of a connected socket.
	connected endpoint

	sending  *block
	waiting  bool
	writeErr error
	tryWrite func(fd uintptr) bool

	outgoing [writeBatch]message
	outParts [writeBatch]messageParts
	frames   [writeBatch]int // how many frames each message carries
}

func (s *datagramSocket) write(b *block, wait bool) error {
	s.sending, s.waiting = b, wait
	if err := s.raw.Write(s.tryWrite); err != nil {
		return err
	}
	return s.writeErr
}

// writeOnce reports false to be called again when the socket has room.
func (w *datagramWriter) writeOnce(fd uintptr) bool {
	b := w.sending
	for w.writeErr = nil; b.sentFrames < len(b.frames) && w.writeErr == nil; {
		sent, errno := transfer(unix.SYS_SENDMMSG, fd, w.gather(b))
		for _, frames := range w.frames[:sent] {
			b.advance(frames)
		}
		if errno != 0 {
			w.writeErr = w.recover(b, errno)
		}
	}
	return !w.waiting || w.writeErr != errWouldBlock //nolint:errorlint // set just above, unwrapped
}

// recover deals with the failure of the first message. One destination's
// trouble costs only its own datagram.
func (w *datagramWriter) recover(b *block, errno syscall.Errno) error {
	first, _ := b.nextFrame()
	switch {
	case errno == unix.EAGAIN:
		return errWouldBlock
	case errno == unix.ECONNREFUSED:
		return errno
	case w.frames[0] > 1:
		// The path cannot take segments this large, or any at all.
		w.endpointOf(first).unsegmented = first.size
	default:
		w.set.drop(DropSendFailed)
		b.advance(1)
	}
	return nil
}

func (w *datagramWriter) endpointOf(f frame) *endpoint {
	if f.to == nil {
		return &w.connected
	}
	return f.to
}

// gather describes as many of b's unsent frames as one call takes.
func (w *datagramWriter) gather(b *block) []message {
	frames, bytes, n := b.frames[b.sentFrames:], b.bytes[b.sentBytes:], 0
	for ; n < writeBatch && len(frames) > 0; n++ {
		m, p, to := &w.outgoing[n], &w.outParts[n], w.endpointOf(frames[0])
		count, size := w.run(frames, to)
		control := p.controlBytes()
		control = control[:copy(control, to.control)]
		if count > 1 {
			control = appendSegmentSize(control, frames[0].size)
		}
		m.point(p, bytes[:size], len(control))
		if to.addressLen > 0 {
			m.header.Name, m.header.Namelen = (*byte)(unsafe.Pointer(&to.address)), to.addressLen
		}
		w.frames[n], frames, bytes = count, frames[count:], bytes[size:]
	}
	return w.outgoing[:n]
}

// run measures the frames that can go as one segmented datagram: those for one
// destination and of one size, of which the last may be shorter.
func (w *datagramWriter) run(frames []frame, to *endpoint) (count, size int) {
	first := frames[0]
	if !w.segmenting || to.unsegmented != 0 && first.size >= to.unsegmented {
		return 1, first.size
	}
	for _, f := range frames[:min(len(frames), maxSegments)] {
		if f.to != first.to || f.size > first.size || size+f.size > maxSegmentBytes {
			break
		}
		if count, size = count+1, size+f.size; f.size < first.size {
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
