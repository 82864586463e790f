package face

import (
	"errors"
	"syscall"
	"time"
)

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

func (w *streamWriter) write(b *block, wait bool) (err error) {
	if wait {
		err = w.socket.SetWriteDeadline(time.Now().Add(stallTimeout))
		defer func() { err = errors.Join(err, w.socket.SetWriteDeadline(time.Time{})) }()
	}
	for n := 0; err == nil && b.sentBytes < len(b.bytes); b.sentBytes += n {
		w.single[0] = b.bytes[b.sentBytes:]
		n, err = w.writeSome(w.single[:], wait)
	}
	return err
}

func (w *streamWriter) backlog() int { return kernelBacklog(w.socket) }

// writeSome writes as much as the socket takes in one call, and then clears
// parts. Unless it may wait, a full socket gives errWouldBlock.
func (w *streamWriter) writeSome(parts [][]byte, wait bool) (int, error) {
	defer clear(parts)
	w.parts, w.wait = parts, wait
	err := w.socket.Write(w.tryWrite)
	if w.parts = nil; err != nil {
		return 0, err
	}
	return w.written, w.writeErr
}

func (w *streamWriter) writeOnce(fd uintptr) (done bool) {
	if w.written, w.writeErr = sysWrite(fd, w.parts); errors.Is(w.writeErr, syscall.EAGAIN) {
		w.writeErr = errWouldBlock
		return !w.wait
	}
	return true
}
