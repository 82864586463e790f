package log

import (
	"cmp"
	"slices"
	"time"

	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/recovery"
)

// survey learns the sizes of the regions that Open found, so that the budget
// holds from the first write.
func (w *writer) survey(found []format.Region) {
	slices.SortFunc(found, func(a, b format.Region) int { return cmp.Compare(a.Sequence, b.Sequence) })
	for _, id := range found {
		r := w.newRegion(id)
		size, err := w.device.Size(r.Name)
		if err != nil {
			w.ReadFailed(err)
		}
		r.size, w.sequence = int(format.Align(min(size, 2*format.MaxRegion))), id.Sequence
		if w.regions[r.number()] != nil { // we never write two of one number
			w.report(w.device.Remove(r.Name))
			continue
		}
		w.locked(func() { w.regions[r.number()] = r })
		w.unloaded = append(w.unloaded, r)
	}
}

// recoverSome loads regions into the index for a moment. The newest go first,
// and a chunk that is known already is left alone, so the latest copy wins.
func (w *writer) recoverSome() {
	for start := time.Now(); len(w.unloaded) > 0; {
		if time.Since(start) > 5*time.Millisecond {
			return
		}
		r := w.unloaded[len(w.unloaded)-1]
		w.unloaded = w.unloaded[:len(w.unloaded)-1]
		var fits bool
		w.locked(func() {
			inBudget := w.isMixed(r) || r.pool.position-r.position-int64(r.size) < r.pool.ceiling
			fits = inBudget && w.indexFill() < 1 && len(w.retired.early) < maxEarly
		})
		if w.exists(r) && (!fits || !w.load(r)) {
			r.cleaned = format.MaxRegion // what comes now would not retire its records
		}
		r.retired = nil
	}
	w.locked(func() {
		w.unloaded, w.retired.early = nil, nil
		close(w.recovered)
	})
	if len(w.relisting.left) == 0 {
		close(w.ready)
	}
	stats := w.Stats()
	var packets int64
	for _, u := range stats.Pools {
		packets += u.Packets
	}
	w.logger.Info("flash is ready", "packets", packets, "bytes_read", stats.RecoveryBytes, "direct_io", stats.Direct)
}

// load reports whether it could read the region.
func (w *writer) load(r *region) bool {
	extents, ok, err := w.reader.Footer(&r.File, r.size)
	if !ok && err == nil {
		var s *recovery.Scan
		s, err = w.reader.ScanAll(&r.File)
		if err == nil {
			extents = s.Footer.Extents()
			w.report(w.reseal(r, s))
		}
	}
	if err != nil {
		w.ReadFailed(err)
		return false
	}
	var list []format.Extent
	for e, ok := extents.Next(); ok; e, ok = extents.Next() {
		list = append(list, e)
	}
	slices.Reverse(list)
	const atOnce = 128 // extents for each hold of the mutex
	for some := range slices.Chunk(list, atOnce) {
		w.locked(func() {
			for _, e := range some {
				w.recoverExtent(r, e)
			}
		})
	}
	return true
}

// reseal gives a scanned region a footer of what was found, or deletes it if nothing was.
func (w *writer) reseal(r *region, s *recovery.Scan) error {
	if s.Footer.End() == 0 {
		return w.removeRegion(r)
	}
	ending, err := w.reader.Ending(s)
	if err != nil {
		return err
	}
	if err := w.write(r.Name, ending.Blocks, ending.Offset); err != nil {
		return err
	}
	size := ending.Offset + len(ending.Blocks)
	if err := w.device.Truncate(r.Name, size); err != nil {
		return err
	}
	w.locked(func() { r.resize(size) })
	return nil
}

func (s *Store) countRecovery(bytes int) {
	if s.recovering() {
		s.locked(func() { s.counts.RecoveryBytes += int64(bytes) })
	}
}
