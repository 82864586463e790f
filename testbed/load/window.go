package load

import (
	"math/bits"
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
	// neighbour is the oldest request of the next name in the same bucket.
	neighbour *slot

	name        ndn.Name
	hash        uint64 // of the name
	class, size int
	reading     *reading // nil unless the request is of a trace
	nonce       uint32   // of the first try; each retry has the next number
	tries       int      // 0 while the request waits for an older one of its name
	start       time.Duration
	deadline    time.Duration // of the latest try
}

// window holds the requests under way. Free slots are reused in turn, so a
// window that is smaller than the number of faces still visits them all.
type window struct {
	size, used int
	slots      []slot
	free, tail *slot
	// buckets finds the oldest request of each name and face. A map would hash
	// the hashes again, three times a request.
	buckets []*slot
}

func (w *window) open(faces []*face.Face, size int) {
	each := (size + len(faces) - 1) / len(faces)
	w.size, w.slots, w.buckets = size, make([]slot, each*len(faces)), make([]*slot, 4<<bits.Len(uint(size)))
	for i := range w.slots {
		w.slots[i].face = faces[i%len(faces)]
	}
	w.reset()
}

// reset forgets every request.
func (w *window) reset() {
	clear(w.buckets)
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

// link is the pointer that leads to the oldest request for a name on a face,
// or that would if there were one.
func (w *window) link(f *face.Face, hash uint64) **slot {
	at := &w.buckets[(hash+f.ID())&uint64(len(w.buckets)-1)]
	for *at != nil && ((*at).hash != hash || (*at).face != f) {
		at = &(*at).neighbour
	}
	return at
}

// find returns the oldest request for a name on a face, or nil.
func (w *window) find(f *face.Face, hash uint64) *slot { return *w.link(f, hash) }

// add takes the first free slot, which the caller has filled in. It reports
// whether the name was already pending on that slot's face.
func (w *window) add() (repeated bool) {
	s := w.free
	w.free, s.next, s.last, s.neighbour = s.next, nil, s, nil
	w.used++
	at := w.link(s.face, s.hash)
	if oldest := *at; oldest != nil {
		oldest.last.next, oldest.last = s, s
		return true
	}
	*at = s
	return false
}

// remove frees the oldest request of its name, and returns the next, if any.
func (w *window) remove(s *slot) (heir *slot) {
	at := w.link(s.face, s.hash)
	heir = s.next
	if heir != nil {
		heir.last, heir.neighbour, *at = s.last, s.neighbour, heir
	} else {
		*at = s.neighbour
	}
	w.used--
	w.release(s)
	return heir
}
