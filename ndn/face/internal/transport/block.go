package transport

// BlockSize is the capacity of a block, and of a stream's read buffer.
const BlockSize = 128 << 10

// Block is a run of frames that wait to be written. It belongs to a queue
// while it waits, and to one writer after that.
type Block struct {
	Bytes  []byte
	Frames []Frame
	Next   *Block
	// Refused counts the frames that a writer has skipped, because they could not be sent.
	Refused int
	// sentBytes is how far a writer has got. One that sends frame by frame
	// keeps sentFrames too.
	sentBytes, sentFrames int
}

// Frame is the length and destination of the next part of a block.
type Frame struct {
	Size int
	To   *Endpoint // nil where there is only one far end
}

// nextFrame is the first unsent frame and its bytes.
func (b *Block) nextFrame() (Frame, []byte) {
	f := b.Frames[b.sentFrames]
	return f, b.Bytes[b.sentBytes:][:f.Size]
}

// advance marks n more frames as sent.
func (b *Block) advance(n int) {
	for _, f := range b.Frames[b.sentFrames:][:n] {
		b.sentBytes += f.Size
	}
	b.sentFrames += n
}

// Unsent is the number of frames that were not written whole.
func (b *Block) Unsent() int {
	end := 0
	for i, f := range b.Frames {
		end += f.Size
		if end > b.sentBytes {
			return len(b.Frames) - i
		}
	}
	return 0
}
