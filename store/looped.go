package store

import (
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/internal/discovery"
)

// Looped reports whether a reader who has just missed this name meets looped
// replacement: it is an object's first chunk, and later ones are held, which
// LRU will evict before the reader gets to them. It changes nothing, and may
// run whenever [Store.Find] may.
func (s *Store) Looped(name ndn.Name) bool {
	if s.laterChunks == 0 {
		return false
	}
	object, last := name.Last()
	if segment, ok := chunking.SegmentNumber(last); !ok || segment != 0 {
		return false
	}
	// The chunks share the name up to their last component's type, and the last
	// in name order is the highest.
	r := s.table.under(name[:len(object)+1], discovery.Last, neverFresh)
	if r == 0 {
		return false
	}
	held := chunking.Identify(s.table.name(r))
	return held.Segment > 0 && held.Object == chunking.Identify(name).Object
}
