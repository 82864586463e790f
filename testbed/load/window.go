package load

import (
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// slot is room for one request on one face.
type slot struct {
	face *face.Face
	// next links the free slots, or the used ones with the same name and face,
	// oldest first. Only the oldest of those keeps last.
	next, last *slot

	name        ndn.Name
	hash        uint64 // of the name
	class, size int
	nonce       uint32 // of the first try; each retry has the next number
	tries       int    // 0 while the request waits for an older one of its name
	start       time.Duration
	deadline    time.Duration // of the latest try
}

// window holds the requests under way. Free slots are reused in turn, so a
// window that is smaller than the number of faces still visits them all.
type window struct {
	size, used int
	slots      []slot
	free, tail *slot
	pending    map[uint64]*slot // the oldest of each name and face
}

func (w *window) open(faces []*face.Face, size int) {
	each := (size + len(faces) - 1) / len(faces)
	w.size, w.slots, w.pending = size, make([]slot, each*len(faces)), make(map[uint64]*slot, 2*size)
	for i := range w.slots {
		w.slots[i].face = faces[i%len(faces)]
	}
	w.reset()
}

// reset forgets every request.
func (w *window) reset() {
	clear(w.pending)
	w.used, w.free = 0, nil
	for i := range w.slots {
		w.release(&w.slots[i])
	}
}

func (w *window) release(s *slot) {
	if w.free == nil {
		w.free = s
	} else {
		w.tail.next = s
	}
	s.next, s.tries, w.tail = nil, 0, s
}

func pendingKey(f *face.Face, hash uint64) uint64 { return hash + f.ID() }

// add takes the first free slot, which the caller has filled in. It reports
// whether the name was already pending on that slot's face.
func (w *window) add() (repeated bool) {
	s := w.free
	w.free, s.next, s.last = s.next, nil, s
	w.used++
	key := pendingKey(s.face, s.hash)
	oldest, repeated := w.pending[key]
	if repeated {
		oldest.last.next, oldest.last = s, s
	} else {
		w.pending[key] = s
	}
	return repeated
}

// find returns the oldest request for a name on a face, or nil.
func (w *window) find(f *face.Face, hash uint64) *slot { return w.pending[pendingKey(f, hash)] }

// remove frees the oldest request of its name, and returns the next, if any.
func (w *window) remove(s *slot) (heir *slot) {
	key := pendingKey(s.face, s.hash)
	if heir = s.next; heir != nil {
		heir.last, w.pending[key] = s.last, heir
	} else {
		delete(w.pending, key)
	}
	w.used--
	w.release(s)
	return heir
}
