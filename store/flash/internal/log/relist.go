package log

import (
	"slices"
	"time"

	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
)

// Footers hold no names, so after a start the directory is filled by reading the
// first chunks of the newest objects: up to this many of those that are seen to
// have more chunks, and as many of the rest.
const maxRelisted = 8192

// relisting is the first chunks that are still to be read, the oldest last.
type relisting struct {
	left          []firstChunk
	long, unknown int
}

type firstChunk struct {
	region *region
	extent format.Extent
}

// note takes the extents that recovery finds, from the newest on.
func (r *relisting) note(in *region, e format.Extent) {
	count := &r.unknown
	if e.Count > 1 {
		count = &r.long
	}
	if e.First == 0 && *count < maxRelisted {
		*count++
		e.Count = 1
		r.left = append(r.left, firstChunk{in, e})
	}
}

// relistSome reads names for a moment, and reports whether more are left.
func (w *writer) relistSome() (more bool) {
	r := &w.relisting
	if len(r.left) == 0 {
		return false
	}
	buffer := device.Buffer(format.Align(format.MaxRecord) + format.Block)
	for start := time.Now(); len(r.left) > 0 && time.Since(start) < 5*time.Millisecond; {
		w.relist(r.left[len(r.left)-1], buffer)
		r.left = slices.Delete(r.left, len(r.left)-1, len(r.left))
	}
	if len(r.left) == 0 {
		r.left = nil
		close(w.ready)
	}
	return len(r.left) > 0
}

// relist leaves failures to be noticed by whoever needs the chunk.
func (w *writer) relist(first firstChunk, buffer []byte) {
	r, e := first.region, first.extent
	start := e.Offset &^ (format.Block - 1)
	b, _ := w.reader.Blocks(&r.File, buffer[:format.Align(e.End())-start], start)
	record, length := format.ParseRecord(b[min(e.Offset-start, len(b)):], r.Seed, e.Offset)
	w.mu.Lock()
	defer w.mu.Unlock()
	c := chunk{e.Object, 0}
	if _, _, replaced := w.staging.find(c); length > 0 && !replaced && w.index.Held(r.number(), e).Mask() != 0 {
		w.list(c, record.Wire, record.Arrival)
	}
}
