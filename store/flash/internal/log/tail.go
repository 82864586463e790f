package log

import (
	"errors"
	"io/fs"
	"slices"

	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/index"
)

// maxCopied bounds the copying in one step, so that the writer stays responsive.
const maxCopied = 64 << 20

// tail is the cleaner's place in a log's oldest region. It moves just far
// enough for each new record, so eviction is as fine as an extent whatever the
// size of a region.
type tail struct {
	region  *region
	extents format.Extents // those not yet cleaned
	cleaned int            // the bytes before them
}

// lacksDisk reports whether the log must be cleaned further to take n bytes.
func (p *pool) lacksDisk(n int) bool {
	h := &p.head
	buffered := h.footer.End() + h.footer.Len()
	if h.region != nil {
		buffered -= h.region.size
	}
	return p.disk+int64(buffered+n-p.tail.cleaned) > p.limit
}

// overflows reports whether n more bytes would take the files past the budget.
func (p *pool) overflows(n int) bool { return p.disk+int64(p.head.growth(n)) > p.ceiling }

// makeRoom cleans until the log can take a record, unless the rule prefers what it
// has. A record that replaces one has earned its place already.
func (w *writer) makeRoom(p *pool, candidate chunk, stride int, replaces bool) (bool, error) {
	for len(p.log) > 0 && !p.takes(stride) {
		// What is not loaded yet would be dropped unseen, though it may fit another pool.
		if w.copied > maxCopied || w.recovering() && p.disk > p.ceiling && w.isMixed(p.log[0]) {
			w.locked(func() { w.counts.SkippedBusy++ })
			return false, nil
		}
		v, err := w.clean(p, func(v victim) verdict {
			if p.disk > p.ceiling {
				return w.whileShrinking(p, v)
			}
			if decision := p.rule.judge(p, v, candidate); decision != decline || !replaces {
				return decision
			}
			return drop
		})
		if v == decline || v == wait || err != nil {
			return false, err
		}
	}
	return true, nil
}

// clean deals with the log's oldest extent as judge says, or deletes its
// oldest region if no extent is left there. Judge runs under the mutex.
func (w *writer) clean(p *pool, judge func(victim) verdict) (verdict, error) {
	t := &p.tail
	if t.region == nil {
		if err := w.startTail(p); err != nil {
			return drop, err
		}
	}
	r, after := t.region, t.extents
	e, ok := after.Next()
	if !ok {
		if err := w.commitAll(); err != nil { // copies must be on disk before their originals go
			return drop, err
		}
		return drop, w.removeRegion(r)
	}
	decision, v, to, err := w.decide(p, e, judge)
	if decision == decline || decision == wait || err != nil {
		return decision, err
	}
	t.extents, t.cleaned, r.cleaned = after, e.End(), max(r.cleaned, e.End())
	if decision == keep {
		return keep, w.copyForward(to, r, v)
	}
	return drop, nil
}

// decide judges an extent at a log's tail, and evicts it if that is the verdict.
// It also tells the pool that is to keep it otherwise.
func (w *writer) decide(p *pool, e format.Extent, judge func(victim) verdict) (decision verdict, v victim, to *pool, err error) {
	r := p.tail.region
	if w.isMixed(r) {
		w.locked(func() { v = victim{e, w.index.Held(r.number(), e)} })
		if v.Mask() != 0 {
			decision, to, err = w.judgeMixed(p, v)
		}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	v = victim{e, w.index.Held(r.number(), e)}
	switch {
	case v.Mask() == 0:
		decision = drop
	case to == nil:
		decision, to = judge(v), p
		if decision == keep && p.disk <= p.ceiling && p.overflows(e.Count*e.Stride) {
			decision = drop
		}
	}
	switch decision {
	case drop:
		w.counts.Evictions += int64(v.Mask().Len())
		w.index.RemoveExtent(r.number(), e)
	case decline:
		w.counts.SkippedByPolicy++
	}
	return decision, v, to, err
}

func (w *writer) startTail(p *pool) error {
	r := p.log[0]
	if r == p.head.region {
		if err := w.seal(p); err != nil {
			return err
		}
	}
	p.tail = tail{region: r}
	if w.holds(r) {
		var err error
		p.tail.extents, err = w.reader.Extents(&r.File, r.size)
		if err != nil {
			w.ReadFailed(err) // the region goes as a whole
		}
	}
	return nil
}

// holds reports whether the index points into a region.
func (w *writer) holds(r *region) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return r.packets > 0
}

// copyForward appends a victim's sound records to the log, and forgets the others.
func (w *writer) copyForward(p *pool, r *region, v victim) error {
	b, err := w.reader.Read(&r.File, v.Offset, v.Count*v.Stride)
	if err != nil {
		w.ReadFailed(err)
	}
	w.copied += len(b)
	from := origin{r, v.Idle() + 1}
	if v.Hits() > 0 {
		from.idle = 0
	}
	var erased tombstones
	w.locked(func() { erased = w.erased })
	for i := range v.Count {
		c, offset := chunk{v.Object, v.First + uint32(i)}, v.Offset+i*v.Stride
		if v.Mask()&index.MaskOf(c.segment, 1) == 0 {
			continue
		}
		record, n := format.ParseRecord(b[min(i*v.Stride, len(b)):], r.Seed, offset)
		if n != v.Stride || erased.coverRecord(record) {
			w.forget(r, c.extent(offset, v.Stride), n != v.Stride && err == nil)
		} else if err := w.append(p, c, record, v.Stride, from); err != nil {
			return err
		}
	}
	return nil
}

// forget takes records that will never answer again out of the index.
func (s *Store) forget(r *region, e format.Extent, damaged bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.index.RemoveExtent(r.number(), e)
	if damaged {
		s.retireRecord(r, e.Offset) // it might read as sound another time
		s.counts.Damaged++
	}
}

// removeRegion deletes a sealed region and whatever it still holds.
func (w *writer) removeRegion(r *region) error {
	for part, more := 0, true; more && w.holds(r); part++ {
		w.locked(func() { more = w.index.Purge(r.number(), part) })
	}
	if err := w.device.Remove(r.Name); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	p := r.pool
	if p.tail.region == r {
		p.tail = tail{}
	}
	if i := slices.Index(p.log, r); i == 0 {
		p.log[0], p.log = nil, p.log[1:]
	} else {
		p.log = slices.Delete(p.log, i, i+1)
	}
	w.locked(func() {
		r.resize(0)
		delete(w.regions, r.number())
	})
	return nil
}
