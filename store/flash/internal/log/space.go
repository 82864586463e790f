package log

import (
	"github.com/dustin/go-humanize"

	"github.com/chestore/chestore/store/flash/internal/format"
)

const (
	// leastShare is what a pool is left with however full the disk is.
	leastShare = 256 << 10
	// freeJournal is the part of the journal that every budget allows for.
	freeJournal = 2 * format.Block
)

// UsableOf leaves a margin of the room on a disk, so that small writes by others
// do not fail ours.
func UsableOf(room int64) int64 { return room - min(room/128, 256<<20) }

// share is a pool's budget, scaled to what the store may use. The caller holds the mutex.
func (s *Store) share(p Pool) int64 {
	total := s.config.Total()
	if p.Budget == 0 || s.usable >= total {
		return p.Budget
	}
	return max(int64(float64(p.Budget)*float64(s.usable)/float64(total)), leastShare)
}

// fitDisk works out how much of the budget the store may use: what the disk has
// room for, less the journal. The pools follow at the next [writer.arrange].
func (w *writer) fitDisk() {
	free, _, err := w.device.Space()
	w.mu.Lock()
	defer w.mu.Unlock()
	total, held := w.config.Total(), w.journal.size()
	room := total
	if err == nil {
		room = min(total, UsableOf(free+held+w.regionBytes()))
	}
	usable, step := room, max(room/256, 4*format.Block)
	if held > freeJournal {
		usable -= (held + step) / step * step
	}
	// Each change seals the open regions, so small ones are let pass.
	if usable < w.usable-room/512 || usable > w.usable+room/64 || usable == total && w.usable != total {
		w.usable, w.reconfigured = usable, true
	}
	switch cramped := room < total; {
	case cramped && !w.cramped:
		w.logger.Warn("the disk has less room than the flash budget, and flash will use only that",
			"room", humanize.Bytes(uint64(room)), "budget", humanize.Bytes(uint64(total)))
	case !cramped && w.cramped:
		w.logger.Info("the disk has room for the whole flash budget again")
	}
	w.cramped = room < total
}

// regionBytes is the size of all regions. The caller holds the mutex.
func (w *writer) regionBytes() (sum int64) {
	for _, p := range w.pools {
		sum += p.disk
	}
	if len(w.pools) == 0 { // they have not been dealt out yet
		for _, r := range w.regions {
			sum += int64(r.size)
		}
	}
	return sum
}
