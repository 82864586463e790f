package face

import (
	"sync"
	"sync/atomic"

	"github.com/chestore/chestore/ndn/face/internal/transport"
)

const (
	// fullQueues is how many full queues the blocks of a whole set amount to.
	fullQueues = 4
	minBlocks  = 32
)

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

func (p *blockPool) get() *transport.Block {
	p.lent.Add(1)
	if b, ok := p.free.Get().(*transport.Block); ok {
		return b
	}
	return &transport.Block{Bytes: make([]byte, 0, transport.BlockSize)}
}

func (p *blockPool) put(b *transport.Block) {
	*b = transport.Block{Bytes: b.Bytes[:0], Frames: b.Frames[:0]}
	p.free.Put(b)
	p.lent.Add(-1)
}
