package log

import (
	"errors"
	"io/fs"
	"slices"
	"time"

	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
)

// journal is the file of retirements. Only the writer uses it.
type journal struct {
	// full is the number of blocks before the open one, which is written again as it fills.
	full int
	open format.JournalBlock
	// compacted is full after the last compaction.
	compacted int
	savedAt   time.Time
	unsynced  bool
}

func (j *journal) size() int64 {
	if j.open.Empty() {
		return int64(j.full) * format.Block
	}
	return int64(j.full+1) * format.Block
}

// readJournal passes on the entries of the first so many blocks, some at a time.
func (w *writer) readJournal(blocks int, use func([]format.Retirement) error) error {
	buffer := device.Buffer(min(blocks*format.Block, writeSize))
	var entries []format.Retirement
	for at := 0; at < blocks*format.Block; at += len(buffer) {
		n, err := w.device.ReadAt(format.JournalName, buffer[:min(len(buffer), blocks*format.Block-at)], at)
		if err != nil {
			return err
		}
		entries = entries[:0]
		for block := range slices.Chunk(buffer[:n], format.Block) {
			var sound bool
			entries, sound = format.ParseJournalBlock(entries, block, w.salt)
			if !sound {
				w.locked(func() { w.counts.Damaged++ })
			}
		}
		if err := use(entries); err != nil {
			return err
		}
	}
	return nil
}

// loadJournal tells the regions that a start has found which of their records are retired.
func (w *writer) loadJournal() {
	size, err := w.device.Size(format.JournalName)
	if errors.Is(err, fs.ErrNotExist) {
		return
	}
	w.journal.full = int(format.Align(size) / format.Block)
	if err == nil && size > 0 {
		err = w.readJournal(w.journal.full, func(entries []format.Retirement) error {
			w.locked(func() {
				for _, e := range entries {
					w.recall(e)
				}
			})
			return nil
		})
	}
	if err != nil {
		w.ReadFailed(err)
	}
	for _, r := range w.regions {
		slices.Sort(r.retired)
	}
}

func (w *writer) recall(e format.Retirement) {
	w.sequence = max(w.sequence, e.Sequence) // or the entry would apply to a new region
	switch r := w.regionOf(e.Sequence); {
	case e.Kind == format.RetiredChunk:
		c := chunk{e.Object, e.Offset}
		w.retired.early[c] = max(w.retired.early[c], e.Sequence)
	case r == nil:
	case e.Kind == format.RetiredBefore:
		r.cleaned = max(r.cleaned, int(min(e.Offset, format.MaxRegion)))
		r.savedCleaned = r.cleaned
	default:
		r.retired = append(r.retired, e.Offset)
	}
}

// saveRetirements writes what has gathered. What was evicted needs to be written only
// once a packet has come, which may be a newer one of the same name.
func (w *writer) saveRetirements() error {
	w.mu.Lock()
	entries, offered := w.retired.unsaved, w.retired.offered
	w.retired.unsaved, w.retired.offered = nil, false
	w.mu.Unlock()
	records := len(entries)
	var cleaned []*region
	for _, r := range w.regions {
		if offered && r.cleaned > r.savedCleaned {
			cleaned = append(cleaned, r)
			entries = append(entries, format.Retirement{Kind: format.RetiredBefore, Sequence: r.Sequence, Offset: uint32(r.cleaned)})
		}
	}
	w.journal.savedAt = time.Now()
	if err := w.appendToJournal(entries); err != nil {
		w.locked(func() {
			w.retired.unsaved, w.retired.offered = append(entries[:records], w.retired.unsaved...), w.retired.offered || offered
		})
		return err
	}
	for _, r := range cleaned {
		r.savedCleaned = r.cleaned
	}
	if w.journal.full > 2*w.journal.compacted && !w.recovering() {
		return w.compactJournal()
	}
	return nil
}

// appendToJournal leaves out the entries that no longer matter.
func (w *writer) appendToJournal(entries []format.Retirement) error {
	j, changed := &w.journal, false
	block := device.Buffer(format.Block)
	write := func() error {
		j.open.Put(block, w.salt)
		j.unsynced, changed = true, false
		return w.write(format.JournalName, block, j.full*format.Block)
	}
	for _, e := range entries {
		if !w.matters(e) {
			continue
		}
		if !j.open.Add(e) {
			if err := write(); err != nil {
				return err
			}
			j.full, j.open = j.full+1, format.JournalBlock{}
			j.open.Add(e)
		}
		changed = true
	}
	if changed {
		return write()
	}
	return nil
}

func (w *writer) matters(e format.Retirement) bool {
	switch r := w.regionOf(e.Sequence); {
	case e.Kind == format.RetiredChunk: // recovery has turned it into records, if there were any
		return w.recovering()
	case r == nil:
		return false
	default:
		return int(e.Offset) >= r.savedCleaned
	}
}

// compactJournal moves the entries that still matter to the front. None is
// overwritten before it has been read, so a crash on the way loses none.
func (w *writer) compactJournal() error {
	j := &w.journal
	blocks := int(j.size() / format.Block)
	j.full, j.open = 0, format.JournalBlock{}
	err := w.readJournal(blocks, w.appendToJournal)
	if err == nil {
		err = w.device.Truncate(format.JournalName, int(j.size()))
	}
	if err != nil {
		j.full, j.open = blocks, format.JournalBlock{}
	}
	j.compacted = j.full
	return err
}

// closeJournal makes every retirement durable. If the device will not take them,
// it may still delete the regions that they are about.
func (w *writer) closeJournal() {
	w.locked(func() {
		if len(w.retired.early) >= maxEarly {
			w.condemnUnloaded()
		}
	})
	err := w.saveRetirements()
	if err == nil && w.journal.unsynced {
		err = w.device.Sync(format.JournalName)
	}
	if !w.report(err) {
		w.locked(func() {
			for _, e := range w.retired.unsaved {
				if e.Kind == format.RetiredChunk {
					w.condemnUnloaded()
				} else if r := w.regionOf(e.Sequence); r != nil {
					w.retired.condemned[r] = true
				}
			}
			for _, r := range w.regions {
				if w.retired.offered && r.cleaned > r.savedCleaned {
					w.retired.condemned[r] = true
				}
			}
		})
	}
	w.removeCondemned()
}

// condemnUnloaded gives up the regions that recovery has not come to. The caller holds the mutex.
func (w *writer) condemnUnloaded() {
	for _, r := range w.unloaded {
		w.retired.condemned[r] = true
	}
	w.unloaded = nil
}
