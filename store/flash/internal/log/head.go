package log

import (
	"errors"
	"slices"

	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/index"
)

// writeSize is the size of a write to the device while there is enough to write.
const writeSize = 512 << 10

// head is the open end of a log.
type head struct {
	region *region // nil if the next record opens one
	footer format.Footer
	// buffer holds the region's bytes from start, a block boundary, to the
	// footer's End. A block that was written half full stays, to be written
	// again with what follows, so slow traffic wastes no space.
	buffer  []byte
	start   int
	pending []pending // in the buffer, and not yet on disk or in the index
}

type pending struct {
	format.Extent
	origin
	size int // of the packet
}

// origin is where a record was copied from. It is zero for an offer.
type origin struct {
	region *region
	idle   int // laps without a hit
}

func (o origin) fresh() bool { return o.region == nil }

// growth is how much the head's file would grow if it were sealed with n more bytes of records.
func (h *head) growth(n int) int {
	size := format.Align(h.footer.End() + n + h.footer.Len() + format.MaxEntry)
	if h.region == nil {
		return size
	}
	return size - h.region.size
}

// append adds a record to a log that has room for it.
func (w *writer) append(p *pool, c chunk, record format.Record, stride int, from origin) error {
	h := &p.head
	if h.region != nil && (h.region.size+h.growth(stride) > p.region || h.footer.Len()+format.MaxEntry > format.MaxFooter) {
		if err := w.seal(p); err != nil {
			return err
		}
	}
	if h.region == nil {
		w.openRegion(p)
	}
	if h.footer.End()+stride-h.start > len(h.buffer) {
		if err := w.commit(p); err != nil {
			return err
		}
	}
	e := c.extent(h.footer.End(), stride)
	record.Put(h.buffer[e.Offset-h.start:][:stride], h.region.Seed, e.Offset)
	h.footer.Add(e)
	h.pending = append(h.pending, pending{e, from, len(record.Wire)})
	p.credit -= int64(stride)
	return nil
}

func (w *writer) openRegion(p *pool) {
	w.sequence++
	for w.regions[uint32(w.sequence%index.MaxRegions)] != nil {
		w.sequence++
	}
	r := w.newRegion(format.Region{Sequence: w.sequence, Pool: p.id})
	r.pool, r.position = p, p.position
	p.log = append(p.log, r)
	w.locked(func() { w.regions[r.number()] = r })
	p.head.region = r
	if size := min(writeSize, p.region); len(p.head.buffer) != size {
		p.head.buffer = device.Buffer(size)
	}
}

// commit writes the buffered records and points the index at them.
func (w *writer) commit(p *pool) error {
	h := &p.head
	if len(h.pending) == 0 {
		return nil
	}
	n := h.footer.End() - h.start
	clear(h.buffer[n:format.Align(n)])
	if err := w.writeHead(p, h.buffer[:format.Align(n)]); err != nil {
		return err
	}
	whole := n &^ (format.Block - 1)
	copy(h.buffer, h.buffer[whole:n])
	h.start += whole
	return nil
}

// seal ends the open region, if there is one, with its footer.
func (w *writer) seal(p *pool) error {
	h := &p.head
	if h.region == nil {
		return nil
	}
	if h.footer.End()-h.start+h.footer.Len() > len(h.buffer) {
		if err := w.commit(p); err != nil {
			return err
		}
	}
	records := h.buffer[:h.footer.End()-h.start]
	err := w.writeHead(p, device.Join(records, h.footer.Seal(h.region.Seed)))
	h.close()
	return err
}

func (w *writer) commitAll() (err error) {
	for _, p := range w.pools {
		err = errors.Join(err, w.commit(p))
	}
	return err
}

func (w *writer) sealAll() {
	for _, p := range w.pools {
		w.report(w.seal(p))
	}
}

func (h *head) close() { *h = head{buffer: h.buffer, pending: h.pending[:0]} }

// writeHead writes from the buffer's start. After a failure the region is left
// as a crash would leave it, and what it held before stays in use.
func (w *writer) writeHead(p *pool, b []byte) error {
	h, r := &p.head, p.head.region
	if err := w.write(r.Name, b, h.start); err != nil {
		size, _ := w.device.Size(r.Name) // part of the write may have landed
		w.locked(func() {
			r.resize(max(r.size, format.Align(int(size))))
			for _, e := range h.pending {
				w.retireRecord(r, e.Offset)
				if e.fresh() {
					w.counts.SkippedFailing++
					w.retireUnloaded(chunk{e.Object, e.First})
				}
			}
		})
		h.close()
		if !w.holds(r) {
			_ = w.removeRegion(r) // if this fails too, the cleaner tries again
		}
		return err
	}
	p.credit -= int64(len(b))
	const atOnce = 64 // records for each hold of the mutex
	for some := range slices.Chunk(h.pending, atOnce) {
		w.locked(func() { w.publish(p, some) })
	}
	w.locked(func() { r.resize(h.start + len(b)) })
	h.pending = h.pending[:0]
	return nil
}

// publish points the index at records, unless they were outdated on their way.
func (w *writer) publish(p *pool, written []pending) {
	for _, e := range written {
		c := chunk{e.Object, e.First}
		var current bool
		if e.fresh() {
			w.counts.StoredBytes += int64(e.size)
			current = !w.staging.withdrawn[c]
			w.supersede(c)
		} else {
			w.counts.CopiedBytes += int64(e.Stride)
			original, held := w.index.Find(c.object, c.segment)
			current = held && original.Place.Region() == e.region.number()
		}
		if current {
			w.index.Remove(c.object, c.segment)
			w.index.Add(p.head.region.number(), e.Extent, e.idle)
		} else {
			w.retireRecord(p.head.region, e.Offset)
		}
		p.position += int64(e.Stride)
		p.credit += int64(e.Stride) // append charged it ahead of the write
	}
}
