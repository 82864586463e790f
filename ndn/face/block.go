package face

import (
	"sync"
	"sync/atomic"
)

const (
	blockSize = 128 << 10
	// fullQueues is how many full queues the blocks of a whole set amount to.
	fullQueues = 4
	minBlocks  = 32
)

// block is a run of frames that wait to be written. It belongs to an outbox
// while it is queued, and to one writer after that.
type block struct {
	bytes  []byte
	frames []frame
	// sentBytes is how far a writer has got. One that sends frame by frame
	// keeps sentFrames too.
	sentBytes, sentFrames int
	next                  *block
}

// frame is the length and destination of the next part of a block.
type frame struct {
	size int
	to   *endpoint // nil on a connected socket
}

// nextFrame is the first unsent frame and its bytes.
func (b *block) nextFrame() (frame, []byte) {
	f := b.frames[b.sentFrames]
	return f, b.bytes[b.sentBytes:][:f.size]
}

// advance marks n more frames as sent.
func (b *block) advance(n int) {
	for _, f := range b.frames[b.sentFrames:][:n] {
		b.sentBytes += f.size
	}
	b.sentFrames += n
}

// unsent is the number of frames that were not written whole.
func (b *block) unsent() int {
	end := 0
	for i, f := range b.frames {
		if end += f.size; end > b.sentBytes {
			return len(b.frames) - i
		}
	}
	return 0
}

// blockPool lends blocks, so that an idle face holds no buffer.
type blockPool struct {
	free sync.Pool
	lent atomic.Int64
	size int64 // in blocks
}

// allowance is the most blocks that one blocked socket may hold: no more than
// are left, so that any number of deaf readers leave room for one that reads.
// It is never less than one to write and one to fill.
func (p *blockPool) allowance() int { return int(max(p.size-p.lent.Load(), 2)) }

func (p *blockPool) get() *block {
	p.lent.Add(1)
	if b, ok := p.free.Get().(*block); ok {
		return b
	}
	return &block{bytes: make([]byte, 0, blockSize)}
}

func (p *blockPool) put(b *block) {
	*b = block{bytes: b.bytes[:0], frames: b.frames[:0]}
	p.free.Put(b)
	p.lent.Add(-1)
}
