package flash

import (
	"errors"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
	"github.com/chestore/chestore/store/flash/internal/format"
)

// tick is how often the writer and the watchdog look for work unasked.
const tick = 250 * time.Millisecond

// writer is the state of the one goroutine that changes the regions.
type writer struct {
	*Store
	sequence  uint64    // of the newest region
	unloaded  []*region // for recovery, newest last
	relisting relisting
	sweep     sweep
	scratch   scratch
	items     []item
	copied    int // during the current step
}

func (w *writer) run(found []format.Region) {
	w.survey(found)
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		if w.step() {
			w.nudge()
		}
		select {
		case <-w.wake:
		case <-ticker.C:
		case <-w.stop:
			w.finish()
			return
		}
	}
}

// step does a little of everything that is due, and reports whether more is.
func (w *writer) step() (more bool) {
	w.arrange()
	w.mu.Lock()
	due, resting := w.staging.due(), w.health.resting()
	unanchored := w.clock.anchor == 0 || w.clock.stepped()
	w.mu.Unlock()
	w.copied = 0
	w.applyTouches()
	if unanchored && !resting && w.report(w.saveHeader()) {
		w.writeSucceeded()
	}
	if due {
		w.flush()
	}
	for _, p := range w.pools {
		p.rule.maintain(w.Store, p)
	}
	switch {
	case w.recovering():
		w.recoverSome()
		return true
	case resting:
		return w.relistSome()
	}
	relisting, shrinking := w.relistSome(), w.shrink()
	return w.sweepSome() || shrinking || relisting
}

// finish leaves the store so that the next start finds everything, from footers alone.
func (w *writer) finish() {
	w.arrange()
	w.flush()
	for _, p := range w.pools {
		if r := p.head.region; r != nil && w.report(w.seal(p)) {
			w.report(w.device.Sync(r.name))
		}
	}
	w.report(w.saveHeader())
}

// report notes a failure to write, and reports whether there was none.
func (w *writer) report(err error) bool {
	if err != nil {
		w.writeFailed(err)
	}
	return err == nil
}

// flush writes the offers that have gathered.
func (w *writer) flush() {
	w.mu.Lock()
	g := &w.staging
	g.filling, g.writing = g.writing, g.filling
	b, covered, written := g.writing, w.clock.covers(), w.counts.WrittenBytes
	w.mu.Unlock()

	w.items = b.sorted(w.items[:0])
	var err error
	if !covered && len(w.items) > 0 {
		err = w.saveHeader()
	}
	left := w.items
	for len(left) > 0 && err == nil {
		var n int
		n, err = w.writeRun(b, left)
		left = left[n:]
	}
	for _, p := range w.pools {
		err = errors.Join(err, w.commit(p))
	}

	w.mu.Lock()
	for _, it := range left {
		w.index.Remove(it.object, it.segment)
	}
	w.counts.SkippedFailing += int64(len(left))
	b.reset()
	wrote := w.counts.WrittenBytes > written
	w.mu.Unlock()
	if w.report(err) && wrote {
		w.writeSucceeded()
	}
}

// writeRun writes the first items, as many as can share an extent, and returns
// how many it has dealt with.
func (w *writer) writeRun(b *batch, items []item) (int, error) {
	n, stride := nextRun(items)
	p := w.pools[items[0].pool]
	if p == nil { // gone since the offer
		return n, nil
	}
	for i, it := range items[:n] {
		record := b.record(it)
		ok, err := w.admit(p, it.chunk, record, stride)
		if ok {
			err = w.append(p, it.chunk, record, stride, fresh)
		}
		if err != nil {
			return i, err
		}
	}
	return n, nil
}

// nextRun finds consecutive segments of nearly one size, and the record length
// that fits them all. A signature or a segment number may vary by a few bytes,
// and padding those is cheaper than another entry in the footer and the index.
func nextRun(items []item) (n, stride int) {
	const maxPadding = 8
	first := items[0]
	least, most := first.size, first.size
	for n = 1; n < len(items); n++ {
		it := items[n]
		if it.pool != first.pool || it.object != first.object || it.segment != first.segment+uint32(n) ||
			it.segment%format.Span == 0 || max(most, it.size)-min(least, it.size) > maxPadding {
			break
		}
		least, most = min(least, it.size), max(most, it.size)
	}
	return n, format.RecordHeader + most
}

// admit decides whether an offer is to be written, and makes room if so.
func (w *writer) admit(p *pool, c chunk, record format.Record, stride int) (bool, error) {
	w.mu.Lock()
	w.index.Remove(c.object, c.segment)
	wanted, erased := p.rule.offered(p, c, stride), w.erased
	w.mu.Unlock()
	if erased.coverRecord(record) {
		return false, nil
	}
	p.earn(len(record.Wire))
	if !wanted {
		w.locked(func() { w.counts.SkippedByPolicy++ })
		return false, nil
	}
	return w.makeRoom(p, c, stride)
}

// nameOf is the name of a stored packet. The rest may be malformed: an earlier
// release checked less.
func nameOf(record format.Record) (ndn.Name, bool) {
	_, fields, _ := tlv.Next(record.Wire)
	t, name, _ := tlv.Next(fields)
	return name, t == ndn.TypeName && ndn.Name(name).Valid()
}
