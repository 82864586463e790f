package face

import (
	"errors"
	"io"
	"net"
	"syscall"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

// maxFrame leaves room for more link headers than any forwarder sends.
const maxFrame = ndn.MaxPacketSize + 512

var errFraming = errors.New("the stream does not continue with an NDN packet of a possible size")

// streamBuffer is what a stream needs while it has something to read. It is
// borrowed for that time only, so that idle connections are cheap.
type streamBuffer struct {
	inbox
	bytes []byte
}

// stream is a TCP or Unix connection, which carries frames back to back.
type stream struct {
	streamWriter
	at URI

	// The reader's state. The start of a frame waits in buffer or, while the
	// stream has none, in spill.
	set     *Set
	buffer  *streamBuffer
	filled  int
	spill   []byte
	readErr error
	started bool
}

func newStream(transport string, conn net.Conn) (connection, error) {
	s := &stream{at: socketURI(transport, conn.LocalAddr())}
	s.tryWrite = s.writeOnce
	var err error
	if s.socket, err = newSocket(conn); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *stream) link(out *outbox, options *Options) *link { return newLink(out, s.at, options) }

func (s *stream) close() { _ = s.socket.Close() }

func (s *stream) read(f *Face, pause func()) error {
	s.set = f.set
	defer s.returnBuffer()
	for fill := s.readOnce; ; {
		if err := s.socket.Read(fill); err != nil {
			return err
		}
		if s.readErr != nil {
			return s.readErr
		}
		if err := s.deliver(f, pause); err != nil {
			s.set.drop(DropFraming)
			return err
		}
	}
}

// readOnce reports false if there is nothing to read yet.
func (s *stream) readOnce(fd uintptr) bool {
	s.borrowBuffer()
	n, err := sysRead(fd, s.buffer.bytes[s.filled:])
	switch {
	case errors.Is(err, syscall.EAGAIN):
		s.returnBuffer()
		return false
	case err != nil:
		s.readErr = err
	case n == 0:
		s.readErr = io.EOF
	default:
		s.filled += n
	}
	return true
}

func (s *stream) borrowBuffer() {
	if s.buffer != nil {
		return
	}
	var ok bool
	if s.buffer, ok = s.set.buffers.Get().(*streamBuffer); !ok {
		s.buffer = &streamBuffer{bytes: make([]byte, blockSize)}
	}
	s.filled = copy(s.buffer.bytes, s.spill)
}

func (s *stream) returnBuffer() {
	if s.buffer != nil {
		s.spill = append(s.spill[:0], s.buffer.bytes[:s.filled]...)
		s.set.buffers.Put(s.buffer)
		s.buffer = nil
	}
}

// deliver passes on the whole frames in the buffer, and keeps the rest.
func (s *stream) deliver(f *Face, pause func()) (err error) {
	in, rest := &s.buffer.inbox, s.buffer.bytes[:s.filled]
	// A web page can have a browser post to a loopback port. Were the request's
	// head skipped as unknown frames, its body would be read as local commands.
	if !s.started && rest[0] != ndn.TypeInterest && rest[0] != ndn.TypeData && rest[0] != ndn.TypeLpPacket {
		return errFraming
	}
	s.started = true
	for more := true; more; {
		in.begin(s.set)
		for more && !in.full() {
			var size int
			if size, err = frameSize(rest); size > 0 {
				in.add(f, rest[:size:size])
			}
			rest = rest[size:]
			more = size > 0 && len(rest) > 0
		}
		if in.deliver() {
			pause()
		}
	}
	s.filled = copy(s.buffer.bytes, rest)
	return err
}

// frameSize is the length of the frame that b starts with, or 0 if it is not
// all there. A frame of an unknown type is skipped later like any malformed
// one; only a type or length that no frame has shows that framing is lost.
func frameSize(b []byte) (int, error) {
	t, length, header := tlv.Header(b)
	switch {
	case header == 0:
		return 0, nil
	case t == 0 || length > maxFrame:
		return 0, errFraming
	case header+int(length) > len(b):
		return 0, nil
	}
	return header + int(length), nil
}
