package face

import (
	"time"

	"github.com/chestore/chestore/ndn/face/internal/transport"
)

// A stream is busy once it has had so many reads in a row, none of them large, within so long.
const busyReads, busyPeriod = 64, 64 * time.Millisecond

// reader passes on what arrives on one connection. One goroutine uses it at a time.
type reader struct {
	face *Face
	out  *outbox
	// The latest batch had so many frames, and asked is whether one was an Interest.
	frames int
	asked  bool
	// There have been so many small reads in a row since a time.
	reads int
	since time.Time
}

func (r *reader) deliver(frames [][]byte) {
	r.frames, r.asked = len(frames), r.face.set.deliverFrames(r.face, frames)
}

func (r *reader) deliverAndPause(frames [][]byte) {
	r.deliver(frames)
	r.pause()
}

func (r *reader) pause() {
	if r.asked {
		r.out.pause()
	}
}

// readStream reads until the stream fails. While the stream is busy, it is lent to the set's [sharing].
func (r *reader) readStream(stream *transport.Stream) error {
	deliver, goOn := r.deliverAndPause, func(large bool) bool { return !r.isBusy(large) }
	for {
		if err := stream.ReadWhile(deliver, goOn); err != nil {
			return err
		}
		if g := r.face.set.sharing.admit(r, stream); g != nil {
			if err := <-g.returned; err != nil {
				return err
			}
			r.face.Flush()
			r.pause()
		}
	}
}

// isBusy counts a read.
func (r *reader) isBusy(large bool) bool {
	switch {
	case large:
		r.reads = 0
		return false
	case r.reads == 0:
		r.since = time.Now()
	}
	r.reads = (r.reads + 1) % busyReads
	return r.reads == 0 && time.Since(r.since) < r.face.set.sharing.busyWithin
}
