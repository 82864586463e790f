package flash

import (
	"errors"
	"io/fs"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
)

// scratch is the writer's buffer for reading. It remembers what it holds,
// since the cleaner reads neighbouring extents one after another.
type scratch struct {
	buffer []byte
	region *region
	start  int
	held   []byte
}

// readBlocks reads from a block boundary. A file that has vanished reads as empty.
func (w *writer) readBlocks(r *region, b []byte, offset int) ([]byte, error) {
	n, err := w.device.ReadAt(r.name, b, offset)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if w.recovering() {
		w.locked(func() { w.counts.RecoveryBytes += int64(n) })
	}
	return b[:n], err
}

// fill reads as much of a region as the scratch buffer takes, from the block that holds offset.
func (w *writer) fill(r *region, offset int) (err error) {
	c := &w.scratch
	if c.buffer == nil {
		c.buffer = device.Buffer(writeSize)
	}
	c.region, c.start = r, offset&^(format.Block-1)
	if c.held, err = w.readBlocks(r, c.buffer, c.start); err != nil {
		c.region, c.held = nil, nil
	}
	return err
}

// read returns n bytes of a region, or fewer at its end, valid until the next read.
func (w *writer) read(r *region, offset, n int) (b []byte, err error) {
	c := &w.scratch
	if c.region != r || offset < c.start || offset+n > c.start+len(c.held) {
		err = w.fill(r, offset)
	}
	b = c.held[min(offset-c.start, len(c.held)):]
	return b[:min(n, len(b))], err
}

// readFooter returns a region's extents if it has a sound footer.
func (w *writer) readFooter(r *region) (extents format.Extents, ok bool, err error) {
	if r.size == 0 {
		return extents, false, nil
	}
	last, err := w.readBlocks(r, device.Buffer(format.Block), r.size-format.Block)
	size := format.Align(format.FooterLen(last))
	if err != nil || size > r.size {
		return extents, false, err
	}
	b := last
	if size > format.Block {
		b = device.Buffer(size)
		copy(b[size-format.Block:], last)
		if _, err := w.readBlocks(r, b[:size-format.Block], r.size-size); err != nil {
			return extents, false, err
		}
	}
	extents, ok = format.ParseFooter(b, r.seed)
	return extents, ok, nil
}

// extentsOf lists a region from its footer, or failing that from its records.
func (w *writer) extentsOf(r *region) (format.Extents, error) {
	extents, ok, err := w.readFooter(r)
	if ok || err != nil {
		return extents, err
	}
	s, err := w.scanAll(r)
	return s.footer.Extents(), err
}

// scan is a pass over a region that finds its records without the footer.
type scan struct {
	region *region
	offset int
	footer format.Footer // of the records found
	done   bool
	wiped  bool
}

func (w *writer) scanAll(r *region) (s *scan, err error) {
	for s = (&scan{region: r}); !s.done && err == nil; {
		err = w.scanSome(s, nil)
	}
	return s, err
}

// scanSome moves a scan on by one buffer. It overwrites the erased records that it meets.
func (w *writer) scanSome(s *scan, erased tombstones) error {
	r, c := s.region, &w.scratch
	if err := w.fill(r, s.offset); err != nil {
		return err
	}
	end := c.start + len(c.held)
	if s.done = len(c.held) < len(c.buffer) || end >= format.MaxRegion; !s.done {
		end -= format.MaxRecord // a record that starts later may be cut off
	}
	wipedFrom, wipedTo := len(c.held), 0
	for s.offset < end {
		at := s.offset - c.start
		record, n := format.ParseRecord(c.held[at:], r.seed, s.offset)
		if n == 0 {
			s.offset += format.NextCandidate(c.held[at:])
			continue
		}
		if name, ok := nameOf(record); ok {
			e := chunkOf(chunking.Identify(name)).extent(s.offset, n)
			if erased.cover(name, record.Arrival) {
				w.forget(r, e, false)
				clear(c.held[at : at+n])
				wipedFrom, wipedTo = min(wipedFrom, at&^(format.Block-1)), format.Align(at+n)
			} else {
				s.footer.Add(e)
			}
		}
		s.offset += n
	}
	if wipedTo == 0 {
		return nil
	}
	s.wiped = true
	return w.write(r.name, c.buffer[wipedFrom:wipedTo], c.start+wipedFrom)
}

// reseal ends a scanned region after its last record, with a footer of what
// was found. It deletes a region in which nothing was.
func (w *writer) reseal(s *scan) error {
	r, end := s.region, s.footer.End()
	if end == 0 {
		return w.removeRegion(r)
	}
	start := end &^ (format.Block - 1)
	last, err := w.readBlocks(r, device.Buffer(format.Block), start)
	if err != nil {
		return err
	}
	b := withFooter(last[:min(end-start, len(last))], s.footer.Seal(r.seed))
	if err := w.write(r.name, b, start); err != nil {
		return err
	}
	if err := w.device.Truncate(r.name, start+len(b)); err != nil {
		return err
	}
	w.locked(func() { r.resize(start + len(b)) })
	return nil
}
