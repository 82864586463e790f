package recovery

import (
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
)

// Scan is a pass over a region that finds its records without the footer.
type Scan struct {
	File   *format.File
	Footer format.Footer // of the records found
	Done   bool
	offset int
}

// Patch is blocks that are to be written to a region.
type Patch struct {
	Offset int
	Blocks []byte
}

// ScanAll scans a whole region.
func (r *Reader) ScanAll(f *format.File) (s *Scan, err error) {
	s = &Scan{File: f}
	for !s.Done && err == nil {
		_, err = r.ScanSome(s, func(format.Record, format.Extent) bool { return true })
	}
	return s, err
}

// ScanSome moves a scan on by one buffer. It leaves out the records that keep refuses, and
// returns a patch that overwrites them, which is valid until the next read.
func (r *Reader) ScanSome(s *Scan, keep func(format.Record, format.Extent) bool) (Patch, error) {
	if err := r.fill(s.File, s.offset); err != nil {
		return Patch{}, err
	}
	end := r.start + len(r.held)
	s.Done = len(r.held) < len(r.buffer) || end >= format.MaxRegion
	if !s.Done {
		end -= format.MaxRecord // a record that starts later may be cut off
	}
	wipedFrom, wipedTo := len(r.held), 0
	for s.offset < end {
		at := s.offset - r.start
		record, n := format.ParseRecord(r.held[at:], s.File.Seed, s.offset)
		if n == 0 {
			s.offset += format.NextCandidate(r.held[at:])
			continue
		}
		if name, ok := record.Name(); ok {
			id := chunking.Identify(name)
			if e := (format.Extent{Object: id.Object, First: id.Segment, Count: 1, Offset: s.offset, Stride: n}); keep(record, e) {
				s.Footer.Add(e)
			} else {
				clear(r.held[at : at+n])
				wipedFrom, wipedTo = min(wipedFrom, at&^(format.Block-1)), format.Align(at+n)
			}
		}
		s.offset += n
	}
	if wipedTo == 0 {
		return Patch{}, nil
	}
	return Patch{r.start + wipedFrom, r.buffer[wipedFrom:wipedTo]}, nil
}

// Ending is the patch that ends a scanned region after its last record, with a footer of what was found.
func (r *Reader) Ending(s *Scan) (Patch, error) {
	end := s.Footer.End()
	start := end &^ (format.Block - 1)
	last, err := r.Blocks(s.File, device.Buffer(format.Block), start)
	if err != nil {
		return Patch{}, err
	}
	return Patch{start, device.Join(last[:min(end-start, len(last))], s.Footer.Seal(s.File.Seed))}, nil
}
