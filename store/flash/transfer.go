package flash

import (
	"cmp"
	"slices"
)

const (
	// transferSpans is how many full windows one read brings. A read costs the
	// processor about the same whatever its size.
	transferSpans = 15
	maxTransfer   = transferSpans * maxWindow
)

// transfer is one read from the device, for loads that lie side by side.
type transfer struct {
	loads       []*load
	start, size int
	buffer      []byte // set by its reader

	// These are guarded by the store's mutex. The windows that have been
	// released count against the limit for as long as the buffer is held.
	released, windowBytes int
}

// Flush starts the reads that calls of Fetch have gathered.
func (s *Store) Flush() { s.locked(s.submit) }

// submit hands the gathered loads to the readers, in as few transfers as it can.
// It never blocks, as the channel has room for every load.
func (s *Store) submit() {
	r := &s.reads
	slices.SortFunc(r.gathered, func(a, b *load) int {
		return cmp.Or(cmp.Compare(a.place.Region(), b.place.Region()), cmp.Compare(a.start, b.start))
	})
	for rest := r.gathered; len(rest) > 0; {
		t := newTransfer(rest)
		rest = rest[len(t.loads):]
		r.transfers++
		r.unstarted.Add(1)
		s.tasks <- t
	}
	r.gathered = slices.Delete(r.gathered, 0, len(r.gathered))
}

// newTransfer takes as many of some sorted loads as one read can bring.
func newTransfer(loads []*load) *transfer {
	t := &transfer{start: loads[0].start}
	for _, l := range loads {
		end := l.start + l.size - t.start
		if l.region != loads[0].region || l.start > t.start+t.size || end > maxTransfer {
			break
		}
		l.transfer, t.loads, t.size = t, append(t.loads, l), max(t.size, end)
	}
	return t
}

// releaseTransfer gives the buffer back once its last load has ended.
func (r *reads) releaseTransfer(t *transfer) {
	if t.released++; t.released == len(t.loads) {
		r.windowBytes -= t.windowBytes
		r.transfers--
		r.buffers.Give(t.buffer)
	}
}
