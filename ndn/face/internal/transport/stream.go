package transport

import (
	"errors"
	"io"
	"net"
	"sync"
	"syscall"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

// ErrFraming ends a stream that cannot be read any further.
var ErrFraming = errors.New("the stream does not continue with an NDN packet of a possible size")

// streamBuffer is what a stream needs while it has something to read. It is
// borrowed for that time only, so that idle connections are cheap.
type streamBuffer struct {
	frames [MaxBatch][]byte
	bytes  []byte
}

var spareStreamBuffers = sync.Pool{New: func() any { return &streamBuffer{bytes: make([]byte, BlockSize)} }}

// Stream is a TCP or Unix connection, which carries frames back to back.
type Stream struct {
	streamWriter

	// The reader's state. The start of a frame waits in buffer or, while the
	// stream has none, in spill.
	buffer  *streamBuffer
	filled  int
	spill   []byte
	readErr error
	started bool
}

// NewStream takes over a connection, and closes it if it fails.
func NewStream(conn net.Conn) (*Stream, error) {
	socket, err := newSocket(conn)
	if err != nil {
		return nil, err
	}
	s := new(Stream)
	s.socket, s.tryWrite = socket, s.writeOnce
	return s, nil
}

// Close implements [Conn].
func (s *Stream) Close() error { return s.socket.Close() }

// Read implements [Conn].
func (s *Stream) Read(deliver func([][]byte)) error {
	defer s.returnBuffer()
	for fill := s.readOnce; ; {
		if err := s.socket.Read(fill); err != nil {
			return err
		}
		if s.readErr != nil {
			return s.readErr
		}
		if err := s.split(deliver); err != nil {
			return err
		}
	}
}

// readOnce reports false if there is nothing to read yet.
func (s *Stream) readOnce(fd uintptr) bool {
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

func (s *Stream) borrowBuffer() {
	if s.buffer != nil {
		return
	}
	s.buffer = spareStreamBuffers.Get().(*streamBuffer)
	s.filled = copy(s.buffer.bytes, s.spill)
}

func (s *Stream) returnBuffer() {
	if s.buffer != nil {
		s.spill = append(s.spill[:0], s.buffer.bytes[:s.filled]...)
		spareStreamBuffers.Put(s.buffer)
		s.buffer = nil
	}
}

// split delivers the whole frames in the buffer, and keeps the rest.
func (s *Stream) split(deliver func([][]byte)) (err error) {
	rest := s.buffer.bytes[:s.filled]
	// A web page can have a browser post to a loopback port. Were the request's
	// head skipped as unknown frames, its body would be read as local commands.
	if !s.started && rest[0] != ndn.TypeInterest && rest[0] != ndn.TypeData && rest[0] != ndn.TypeLpPacket {
		return ErrFraming
	}
	s.started = true
	for more := true; more; {
		frames := s.buffer.frames[:0]
		for more && len(frames) < MaxBatch {
			var size int
			size, err = FrameSize(rest)
			if size > 0 {
				frames = append(frames, rest[:size:size])
			}
			rest = rest[size:]
			more = size > 0 && len(rest) > 0
		}
		if len(frames) > 0 {
			deliver(frames)
		}
	}
	s.filled = copy(s.buffer.bytes, rest)
	return err
}

// FrameSize is the length of the frame that b starts with, or 0 if it is not
// all there. A frame of an unknown type is skipped later like any malformed
// one; only a type or length that no frame has shows that framing is lost.
func FrameSize(b []byte) (int, error) {
	if len(b) >= 2 && b[0] == ndn.TypeInterest && b[1] < 253 && int(b[1]) <= len(b)-2 { // as most are
		return 2 + int(b[1]), nil
	}
	t, length, header := tlv.Header(b)
	switch {
	case header == 0:
		return 0, nil
	case t == 0 || length > MaxFrame:
		return 0, ErrFraming
	case header+int(length) > len(b):
		return 0, nil
	}
	return header + int(length), nil
}
