package transport

import (
	"errors"
	"syscall"
	"time"
)

// MaxParts is the most pieces in one write.
const MaxParts = 2 * MaxBatch

// streamWriter is the sending half of a stream. One goroutine uses it at a time.
type streamWriter struct {
	socket socket

	// The write in progress. tryWrite is bound once, so that it allocates nothing.
	tryWrite func(fd uintptr) bool
	parts    [][]byte
	single   [1][]byte // the parts of a block
	wait     bool
	written  int
	writeErr error
}

func (w *streamWriter) Write(b *Block, wait bool) (err error) {
	if wait {
		err = w.socket.SetWriteDeadline(time.Now().Add(stallTimeout))
		defer func() { err = errors.Join(err, w.socket.SetWriteDeadline(time.Time{})) }()
	}
	for n := 0; err == nil && b.sentBytes < len(b.Bytes); b.sentBytes += n {
		w.single[0] = b.Bytes[b.sentBytes:]
		n, err = w.writeSome(w.single[:], wait)
	}
	return err
}

func (w *streamWriter) Backlog(enough int) int { return kernelBacklog(w.socket, enough) }

// WriteParts is for frames that lie in pieces elsewhere. It writes what the socket
// takes at once, which may end within a frame, and then clears parts.
func (w *streamWriter) WriteParts(parts [][]byte) (int, error) { return w.writeSome(parts, false) }

// writeSome writes as much as the socket takes in one call, and then clears
// parts. Unless it may wait, a full socket gives ErrWouldBlock.
func (w *streamWriter) writeSome(parts [][]byte, wait bool) (int, error) {
	defer clear(parts)
	w.parts, w.wait = parts, wait
	err := w.socket.Write(w.tryWrite)
	w.parts = nil
	if err != nil {
		return 0, err
	}
	return w.written, w.writeErr
}

func (w *streamWriter) writeOnce(fd uintptr) (done bool) {
	w.written, w.writeErr = sysWrite(fd, w.parts)
	if errors.Is(w.writeErr, syscall.EAGAIN) {
		w.writeErr = ErrWouldBlock
		return !w.wait
	}
	return true
}
