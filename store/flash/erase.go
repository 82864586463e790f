package flash

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/flash/internal/format"
)

// errTooManyErasures means that earlier erasures must be swept before another fits in the header.
var errTooManyErasures = errors.New("too many erased prefixes are still being swept from flash; try later, or erase a shorter prefix")

// tombstones maps erased prefixes to when they were erased. A map is replaced,
// never changed, so it can be used after the mutex is released.
type tombstones map[string]time.Duration

// cover reports whether a packet has been erased since it arrived.
func (t tombstones) cover(name ndn.Name, arrival time.Duration) bool {
	for rest := name; len(t) > 0; _, rest = rest.First() {
		if erased, ok := t[string(name[:len(name)-len(rest)])]; ok && arrival < erased {
			return true
		}
		if len(rest) == 0 {
			break
		}
	}
	return false
}

func (t tombstones) coverRecord(record format.Record) bool {
	if len(t) == 0 {
		return false
	}
	name, _ := nameOf(record)
	return t.cover(name, record.Arrival)
}

// Erase makes everything under a prefix a miss from now on. What arrives later
// is stored as usual. Erase waits for the device: when it returns nil, the
// erasure outlasts any restart. The records are then overwritten in the
// background, and until that is done [Stats] still counts them.
func (s *Store) Erase(prefix ndn.Name) error {
	if err := s.addTombstone(string(prefix)); err != nil {
		return err
	}
	s.answering.Lock()
	s.nudge()
	s.answering.Unlock() // readers have delivered what they answered without this tombstone
	if err := s.saveHeader(); err != nil {
		s.writeFailed(err)
		return fmt.Errorf("the erasure holds for now, but may not outlast a restart: %w", err)
	}
	return nil
}

func (s *Store) addTombstone(prefix string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return errors.New("the flash store is closed")
	}
	const each = 10 // bytes of the header for a tombstone, beside its prefix
	next, size := tombstones{prefix: s.clock.tick()}, len(prefix)+each
	for other, when := range s.erased {
		if !strings.HasPrefix(other, prefix) {
			next[other], size = when, size+len(other)+each
		}
	}
	// Both copies of the header must fit in what the budget holds back.
	if int64(size) > min(11<<10+s.config.total()/4096, format.MaxHeader-format.Block) {
		return errTooManyErasures
	}
	s.erased = next
	return nil
}

// sweep is a pass over all regions that overwrites erased records, after
// which their tombstones can go.
type sweep struct {
	erased tombstones // nil between sweeps
	left   []*region
	scan   *scan
	ended  time.Duration // in watched time
}

// sweepSome moves the sweep on by one read, and reports whether it has more to read.
func (w *writer) sweepSome() bool {
	s := &w.sweep
	if s.erased == nil && !w.startSweep() {
		return false
	}
	if len(s.left) == 0 {
		// A Fetch may have read a record just before it was overwritten.
		if w.watched()-s.ended > readTimeout {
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
		s.left, s.scan, s.ended = s.left[1:], nil, w.watched()
	}
	return err == nil
}

func (s *Store) watched() time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.reads.watched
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
	w.sweep = sweep{erased: erased, left: slices.Collect(maps.Values(w.regions)), ended: w.watched()}
	return true
}

func (w *writer) sweepRegion(r *region) (done bool, err error) {
	s := &w.sweep
	if !w.exists(r) {
		return true, nil
	}
	if s.scan == nil {
		s.scan = &scan{region: r}
	}
	if err := w.scanSome(s.scan, s.erased); err != nil || !s.scan.done {
		return false, err
	}
	if !s.scan.wiped {
		return true, nil
	}
	if err := w.reseal(s.scan); err != nil || !w.exists(r) {
		return true, err
	}
	return true, w.device.Sync(r.name)
}

func (w *writer) endSweep() {
	w.locked(func() {
		w.erased = maps.Clone(w.erased)
		maps.DeleteFunc(w.erased, func(prefix string, when time.Duration) bool { return w.sweep.erased[prefix] == when })
	})
	w.sweep = sweep{}
	w.report(w.saveHeader())
}
