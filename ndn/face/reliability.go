package face

import (
	"cmp"
	"sync"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face/internal/reliable"
)

// reliability runs link reliability on a face. A face has it from the moment
// that either end uses it.
type reliability struct {
	face *Face

	mu      sync.Mutex
	link    *reliable.Link
	polling bool
	scratch []byte
}

// Reliable reports whether the face acknowledges frames and, over UDP and Ethernet, repeats lost ones.
func (f *Face) Reliable() bool { return f.reliability.Load() != nil }

func (f *Face) useReliability() *reliability {
	for {
		if r := f.reliability.Load(); r != nil {
			return r
		}
		f.reliability.CompareAndSwap(nil, &reliability{face: f, link: reliable.New(&f.set.repeatRoom)})
	}
}

// setReliability, when it turns that off, leaves the frames on their way to time out.
func (f *Face) setReliability(on bool) {
	if on && !f.multiAccess {
		f.useReliability()
	} else {
		f.reliability.Store(nil)
	}
}

// receive reports whether a link packet is not a repeat.
func (r *reliability) receive(now time.Time, frame []byte) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.keepPolling()
	return r.link.Receive(now, frame)
}

// put queues a frame that is to be acknowledged.
func (r *reliability) put(l *link, payload []byte, headers *ndn.Link, frag ndn.Fragment) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.keepPolling()
	r.scratch = ndn.AppendFrame(r.scratch[:0], payload, headers, frag)
	return l.outbox.put(r.link.Send(time.Now(), r.scratch, frag.Sequence), nil, ndn.Fragment{}, l.to)
}

func (r *reliability) keepPolling() {
	if !r.polling {
		r.polling = true
		time.AfterFunc(reliable.PollInterval, r.poll)
	}
}

func (r *reliability) poll() {
	defer r.face.Flush()
	r.mu.Lock()
	defer r.mu.Unlock()
	r.polling = false
	l := r.face.link.Load()
	if l == nil {
		r.link.Forget()
		return
	}
	busy := r.link.Poll(time.Now(), cmp.Or(r.face.mtuOn(l), ndn.MaxPacketSize), func(frame []byte) {
		if l.bucket == nil || l.bucket.take(len(frame)) {
			l.outbox.put(frame, nil, ndn.Fragment{}, l.to)
		}
	})
	if busy {
		r.keepPolling()
	}
}
