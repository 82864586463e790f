package read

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
	loads       []*Load
	start, size int
	buffer      []byte // set by its reader

	// These are guarded by the queue's mutex. The windows that have been
	// released count against the limit for as long as the buffer is held.
	released, windowBytes int
}

// Flush starts the reads that calls of Fetch have gathered.
func (q *Queue) Flush() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.submit()
}

// submit hands the gathered loads to the readers, in as few transfers as it can.
// It never blocks, as the channel has room for every load.
func (q *Queue) submit() {
	slices.SortFunc(q.gathered, func(a, b *Load) int {
		return cmp.Or(cmp.Compare(a.place.Region(), b.place.Region()), cmp.Compare(a.start, b.start))
	})
	for rest := q.gathered; len(rest) > 0; {
		t := newTransfer(rest)
		rest = rest[len(t.loads):]
		q.transfers++
		q.unstarted.Add(1)
		q.tasks <- t
	}
	q.gathered = slices.Delete(q.gathered, 0, len(q.gathered))
}

// newTransfer takes as many of some sorted loads as one read can bring.
func newTransfer(loads []*Load) *transfer {
	t := &transfer{start: loads[0].start}
	for _, l := range loads {
		end := l.start + l.size - t.start
		if l.File != loads[0].File || l.start > t.start+t.size || end > maxTransfer {
			break
		}
		l.transfer, t.loads, t.size = t, append(t.loads, l), max(t.size, end)
	}
	return t
}

// releaseTransfer gives the buffer back once its last load has ended.
func (q *Queue) releaseTransfer(t *transfer) {
	t.released++
	if t.released == len(t.loads) {
		q.windowBytes -= t.windowBytes
		q.transfers--
		q.buffers.Give(t.buffer)
	}
}
