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
	buffer        *streamBuffer
	taken, filled int
	// uncut is whether the buffer may have whole frames, and brimmed whether the latest read filled it.
	uncut, brimmed bool
	tryRead        func(fd uintptr) // bound once, so that it allocates nothing
	spill          []byte
	readErr        error
	started        bool
}

// NewStream takes over a connection, and closes it if it fails.
func NewStream(conn net.Conn) (*Stream, error) {
	socket, err := newSocket(conn)
	if err != nil {
		return nil, err
	}
	s := new(Stream)
	s.socket, s.tryWrite, s.tryRead = socket, s.writeOnce, func(fd uintptr) { s.readOnce(fd) }
	return s, nil
}

// Close ends a read or write that waits.
func (s *Stream) Close() error { return s.socket.Close() }

// ReadWhile delivers frames as a [Conn] does, but returns nil once goOn is false. That is asked after each read, and told
// whether the read was large: it brought more than a batch, or as much as a read can.
func (s *Stream) ReadWhile(deliver func([][]byte), goOn func(large bool) bool) error {
	defer s.returnBuffer()
	for fill := s.readOnce; ; {
		if !s.uncut {
			if err := s.socket.Read(fill); err != nil {
				return err
			}
		}
		large, err := s.cutBatch(deliver)
		for err == nil && s.uncut {
			_, err = s.cutBatch(deliver)
		}
		if err != nil || !goOn(large) {
			return err
		}
	}
}

// TryRead delivers at most one batch, and never waits. After a large read, ReadWhile must follow.
func (s *Stream) TryRead(deliver func([][]byte)) (large bool, err error) {
	if err := s.socket.Control(s.tryRead); err != nil || s.buffer == nil {
		return false, err
	}
	large, err = s.cutBatch(deliver)
	if !s.uncut {
		s.returnBuffer()
	}
	return large, err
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
		s.uncut, s.brimmed = true, s.filled == len(s.buffer.bytes)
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

// cutBatch follows a read. It delivers up to a batch of the whole frames in the buffer, and keeps the rest.
func (s *Stream) cutBatch(deliver func([][]byte)) (large bool, err error) {
	if s.readErr != nil {
		return false, s.readErr
	}
	rest := s.buffer.bytes[s.taken:s.filled]
	// A web page can have a browser post to a loopback port. Were the request's
	// head skipped as unknown frames, its body would be read as local commands.
	if !s.started && rest[0] != ndn.TypeInterest && rest[0] != ndn.TypeData && rest[0] != ndn.TypeLpPacket {
		return false, ErrFraming
	}
	s.started = true
	frames := s.buffer.frames[:0]
	for s.uncut && len(frames) < MaxBatch {
		var size int
		size, err = FrameSize(rest)
		if size > 0 {
			frames = append(frames, rest[:size:size])
		}
		rest = rest[size:]
		s.uncut = size > 0 && len(rest) > 0
	}
	if len(frames) > 0 {
		deliver(frames)
	}
	s.taken = s.filled - len(rest)
	if !s.uncut {
		s.taken, s.filled = 0, copy(s.buffer.bytes, rest)
	}
	return s.uncut || s.brimmed, err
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
