package flash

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
		s.reads.transfers++
	}
	t := s.reads.gathering
	l.transfer, t.loads, t.size = t, append(t.loads, l), max(t.size, l.start+l.size-t.start)
}

// submit never blocks, as the channel has room for every load.
func (s *Store) submit() {
	if t := s.reads.gathering; t != nil {
		s.reads.gathering = nil
		s.reads.unstarted.Add(1)
		s.tasks <- t
	}
}

// releaseTransfer gives the buffer back once its last load has ended.
func (r *reads) releaseTransfer(t *transfer) {
	if t.released++; t.released == len(t.loads) {
		r.windowBytes -= t.windowBytes
		r.transfers--
		r.buffers.Give(t.buffer)
	}
}
