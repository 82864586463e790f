package flash

import "github.com/chestore/chestore/store/flash/internal/device"

const (
	// transferSpans is how many full windows one read brings. A read costs the
	// processor about the same whatever its size.
	transferSpans = 4
	maxTransfer   = (transferSpans*maxBuffer/bufferStep + 1) * bufferStep
)

// transfer is one read from the device, for loads that lie side by side.
type transfer struct {
	loads       []*load
	start, size int
	buffer      *[]byte // set by its reader

	// These are guarded by the store's mutex. The windows that have been
	// released count against the limit for as long as the buffer is held.
	released, windowBytes int
}

// gather adds a load to the transfer that is being put together, if it continues that.
func (s *Store) gather(l *load) {
	if t := s.reads.gathering; t != nil {
		last := t.loads[len(t.loads)-1]
		if l.region != last.region || l.start < last.start || l.start > t.start+t.size || l.start+l.size-t.start > maxTransfer {
			s.submit()
		}
	}
	if s.reads.gathering == nil {
		s.reads.gathering = &transfer{start: l.start}
	}
	t := s.reads.gathering
	l.transfer, t.loads, t.size = t, append(t.loads, l), max(t.size, l.start+l.size-t.start)
}

// submit never blocks, as the channel has room for every load.
func (s *Store) submit() {
	if t := s.reads.gathering; t != nil {
		s.reads.gathering = nil
		s.tasks <- t
	}
}

func (r *reads) takeBuffer(size int) *[]byte {
	class := (size - 1) / bufferStep
	if b, ok := r.buffers[class].Get().(*[]byte); ok {
		return b
	}
	b := device.Buffer((class + 1) * bufferStep)
	return &b
}

// releaseTransfer gives the buffer back once its last load has ended.
func (r *reads) releaseTransfer(t *transfer) {
	if t.released++; t.released == len(t.loads) {
		r.windowBytes -= t.windowBytes
		r.buffers[len(*t.buffer)/bufferStep-1].Put(t.buffer)
	}
}
