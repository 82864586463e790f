package log

import (
	"errors"
	"time"

	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/recovery"
)

// Tick is how often the writer looks for work unasked.
const Tick = 250 * time.Millisecond

// writer is the state of the one goroutine that changes the regions.
type writer struct {
	*Store
	applied   Config // the one that the pools follow
	journal   journal
	cramped   bool // the disk has less room than the budget
	fittedAt  time.Time
	sequence  uint64    // of the newest region
	unloaded  []*region // for recovery, newest last
	relisting relisting
	sweep     sweep
	reader    recovery.Reader
	items     []item
	copied    int // during the current step
}

func (w *writer) run(found []format.Region) {
	w.reader = recovery.Reader{Device: w.device, Counted: w.countRecovery}
	w.survey(found)
	w.loadJournal()
	ticker := time.NewTicker(Tick)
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
	if time.Since(w.fittedAt) >= Tick/2 {
		w.fittedAt = time.Now()
		w.fitDisk()
	}
	w.arrange()
	w.removeCondemned()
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
	if w.recovering() {
		w.recoverSome()
		more = true
	} else {
		relisting, shrinking := w.relistSome(), w.shrink()
		more = !resting && w.sweepSome() || shrinking || relisting
	}
	if !resting && time.Since(w.journal.savedAt) >= BatchAge {
		w.report(w.saveRetirements())
	}
	return more
}

// finish leaves the store so that the next start finds everything, from footers alone.
func (w *writer) finish() {
	w.arrange()
	w.flush()
	for _, p := range w.pools {
		if r := p.head.region; r != nil && w.report(w.seal(p)) {
			w.report(w.device.Sync(r.Name))
		}
	}
	w.closeJournal()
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

	w.items = b.sorted(w.items[:0], func(it item) uint32 {
		if b.layout != w.applied.Layout || w.pools[it.pool] == nil { // the classes have changed since the offer
			if home := w.homeOf(b.record(it)); home != nil {
				return home.id
			}
		}
		return it.pool
	})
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
	err = errors.Join(err, w.commitAll())

	w.mu.Lock()
	for _, it := range left {
		w.supersede(it.chunk)
		w.retireUnloaded(it.chunk)
	}
	w.counts.SkippedFailing += int64(len(left))
	b.reset()
	clear(g.withdrawn)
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
	for i, it := range items[:n] {
		record := b.record(it)
		ok, err := w.admit(p, it.chunk, record, stride)
		if ok {
			err = w.append(p, it.chunk, record, stride, origin{})
		}
		if err != nil {
			return i, err
		}
		if !ok {
			w.locked(func() { w.retireUnloaded(it.chunk) })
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

// admit decides whether an offer is to be written, and makes room if so. Its pool
// is nil if that has gone since.
func (w *writer) admit(p *pool, c chunk, record format.Record, stride int) (bool, error) {
	w.mu.Lock()
	replaces := w.supersede(c)
	wanted, erased := p != nil && p.rule.offered(p, c, stride), w.erased
	w.mu.Unlock()
	if p == nil || erased.coverRecord(record) {
		return false, nil
	}
	p.earn(len(record.Wire))
	if !wanted {
		w.locked(func() { w.counts.SkippedByPolicy++ })
		return false, nil
	}
	return w.makeRoom(p, c, stride, replaces)
}
