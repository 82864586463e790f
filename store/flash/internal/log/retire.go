package log

import (
	"maps"
	"slices"

	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/index"
)

// A record that a newer packet has outdated stays on disk until its region goes,
// and a start would find it. So it is listed in a journal, whether or not the newer
// one was written.
const (
	// maxUnsaved bounds the retirements that wait for a failing device, and
	// maxEarly those for regions that are not loaded yet. Beyond them, whole
	// regions are given up.
	maxUnsaved, maxEarly = 1 << 19, 1 << 19
)

// retirements is what the journal has yet to be told. It is guarded by the store's mutex.
type retirements struct {
	unsaved []format.Retirement
	// offered is set if any packet has come since the journal was written.
	offered bool
	// early has the chunks that were outdated during recovery, each with the last
	// region that may hold it. newestFound is the last region of earlier runs.
	early       map[chunk]uint64
	newestFound uint64
	// condemned has the regions that are to be deleted instead.
	condemned map[*region]bool
}

// retire makes sure that no copy of a chunk that the store has taken so far will answer.
func (s *Store) retire(c chunk) {
	s.staging.withdraw(c)
	s.supersede(c)
	s.retireUnloaded(c)
}

// supersede retires the record that the index has of a chunk, and reports whether there was one.
func (s *Store) supersede(c chunk) bool {
	place, held := s.index.Remove(c.object, c.segment)
	if held {
		s.retireRecord(s.regions[place.Region()], place.Offset(c.segment))
	}
	return held
}

func (s *Store) retireRecord(r *region, offset int) {
	if len(s.retired.unsaved) >= maxUnsaved {
		s.retired.condemned[r] = true
		return
	}
	s.retired.unsaved = append(s.retired.unsaved, format.Retirement{Kind: format.RetiredRecord, Sequence: r.Sequence, Offset: uint32(offset)})
}

// retireUnloaded retires a chunk in the regions that recovery has yet to come to.
// A copy that is written needs none of this, since it hides the older ones.
func (s *Store) retireUnloaded(c chunk) {
	t := &s.retired
	if !s.recovering() || t.newestFound == 0 || len(t.early) >= maxEarly || t.early[c] == t.newestFound {
		return
	}
	t.early[c] = t.newestFound
	t.unsaved = append(t.unsaved, format.Retirement{Kind: format.RetiredChunk, Sequence: t.newestFound, Object: c.object, Offset: c.segment})
}

// recoverExtent indexes those records of an extent that are not retired, and retires
// those that a later copy hides. The caller holds the mutex.
func (w *writer) recoverExtent(r *region, e format.Extent) {
	if e.End() <= r.cleaned {
		return
	}
	added := w.index.Add(r.number(), e, 0)
	if added == index.MaskOf(e.First, e.Count) && len(r.retired)+len(w.retired.early) == 0 {
		w.relisting.note(r, e)
		return
	}
	for i := range e.Count {
		c, offset := chunk{e.Object, e.First + uint32(i)}, e.Offset+i*e.Stride
		_, listed := slices.BinarySearch(r.retired, uint32(offset))
		if listed || added&index.MaskOf(c.segment, 1) == 0 || r.Sequence <= w.retired.early[c] {
			w.index.RemoveExtent(r.number(), c.extent(offset, e.Stride))
			if !listed {
				w.retireRecord(r, offset)
			}
		} else if i == 0 {
			w.relisting.note(r, e)
		}
	}
}

// removeCondemned deletes the regions whose retirements there was no room to keep.
func (w *writer) removeCondemned() {
	var condemned []*region
	w.locked(func() { condemned = slices.Collect(maps.Keys(w.retired.condemned)) })
	for _, r := range condemned {
		if !w.exists(r) || w.discard(r) == nil {
			w.locked(func() { delete(w.retired.condemned, r) })
		}
	}
}

// discard deletes any region, sealed or not.
func (w *writer) discard(r *region) error {
	if r.pool.head.region == r {
		r.pool.head.close()
	}
	return w.removeRegion(r)
}
