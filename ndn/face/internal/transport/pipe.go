package transport

import (
	"bytes"
	"io"
	"sync"
)

// pipeDepth is how many batches may be on their way in each direction.
const pipeDepth = 16

// pipe is one end of a connection in memory. It waits on channels alone, so it
// works on the simulated clock of testing/synctest.
type pipe struct {
	in     <-chan [][]byte
	out    chan<- [][]byte
	closed <-chan struct{}
	close  func()
}

// NewPipe returns both ends of a connection in memory. Closing either ends both.
func NewPipe() (Conn, Conn) {
	there, back, closed := make(chan [][]byte, pipeDepth), make(chan [][]byte, pipeDepth), make(chan struct{})
	closeBoth := sync.OnceFunc(func() { close(closed) })
	return &pipe{back, there, closed, closeBoth}, &pipe{there, back, closed, closeBoth}
}

func (p *pipe) Close() error {
	p.close()
	return nil
}

func (p *pipe) Backlog(int) int { return 0 }

// Read delivers what was written before the pipe was closed, as a socket does.
func (p *pipe) Read(deliver func([][]byte)) error {
	for {
		select {
		case frames := <-p.in:
			deliver(frames)
		case <-p.closed:
			if len(p.in) == 0 {
				return io.EOF
			}
		}
	}
}

func (p *pipe) Write(b *Block, wait bool) error {
	for b.sentFrames < len(b.Frames) {
		select {
		case <-p.closed:
			return io.ErrClosedPipe
		default:
		}
		if !wait && len(p.out) == pipeDepth {
			return ErrWouldBlock
		}
		frames := copyFrames(b)
		select {
		case p.out <- frames:
			b.advance(len(frames))
		case <-p.closed:
		}
	}
	return nil
}

// copyFrames copies a batch of b's unsent frames.
func copyFrames(b *Block) [][]byte {
	frames, rest := make([][]byte, min(len(b.Frames)-b.sentFrames, MaxBatch)), b.Bytes[b.sentBytes:]
	for i := range frames {
		size := b.Frames[b.sentFrames+i].Size
		frames[i], rest = bytes.Clone(rest[:size]), rest[size:]
	}
	return frames
}
