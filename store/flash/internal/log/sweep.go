package log

import (
	"maps"
	"slices"
	"time"

	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/read"
	"github.com/chestore/chestore/store/flash/internal/recovery"
)

// sweep is a pass over all regions that overwrites erased records, after
// which their tombstones can go.
type sweep struct {
	erased tombstones // nil between sweeps
	left   []*region
	scan   *recovery.Scan
	wiped  bool          // the scan has overwritten a record
	ended  time.Duration // by the readers' clock
}

// sweepSome moves the sweep on by one read, and reports whether it has more to read.
func (w *writer) sweepSome() bool {
	s := &w.sweep
	if s.erased == nil && !w.startSweep() {
		return false
	}
	if len(s.left) == 0 {
		// A Fetch may have read a record just before it was overwritten.
		if w.readers.Watched()-s.ended > read.Timeout {
			w.endSweep()
		}
		return false
	}
	done, err := w.sweepRegion(s.left[0])
	if err != nil {
		// Erased records may remain, so the region must not.
		w.writeFailed(err)
		done = !w.exists(s.left[0]) || w.removeRegion(s.left[0]) == nil
		s.scan = nil
	}
	if done {
		s.left, s.scan, s.ended = s.left[1:], nil, w.readers.Watched()
	}
	return err == nil
}

func (w *writer) startSweep() bool {
	var erased tombstones
	w.locked(func() { erased = w.erased })
	if len(erased) == 0 {
		return false
	}
	// From here on, erased records are not written, so no later region has any.
	w.flush()
	w.sealAll()
	w.sweep = sweep{erased: erased, left: slices.Collect(maps.Values(w.regions)), ended: w.readers.Watched()}
	return true
}

func (w *writer) sweepRegion(r *region) (done bool, err error) {
	s := &w.sweep
	if !w.exists(r) {
		return true, nil
	}
	if s.scan == nil {
		s.scan, s.wiped = &recovery.Scan{File: &r.File}, false
	}
	wipe, err := w.reader.ScanSome(s.scan, func(record format.Record, e format.Extent) bool {
		erased := s.erased.coverRecord(record)
		if erased {
			w.forget(r, e, false)
		}
		return !erased
	})
	if len(wipe.Blocks) > 0 {
		s.wiped, err = true, w.write(r.Name, wipe.Blocks, wipe.Offset)
	}
	if err != nil || !s.scan.Done {
		return false, err
	}
	if !s.wiped {
		return true, nil
	}
	if err := w.reseal(r, s.scan); err != nil || !w.exists(r) {
		return true, err
	}
	return true, w.device.Sync(r.Name)
}

func (w *writer) endSweep() {
	w.locked(func() {
		w.erased = maps.Clone(w.erased)
		maps.DeleteFunc(w.erased, func(prefix string, when time.Duration) bool { return w.sweep.erased[prefix] == when })
	})
	w.sweep = sweep{}
	w.report(w.saveHeader())
}
