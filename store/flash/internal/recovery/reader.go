package recovery

import (
	"errors"
	"io/fs"

	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/format"
)

// bufferSize is how much of a region is read at once.
const bufferSize = 512 << 10

// Reader reads regions for one goroutine. It remembers what its buffer holds,
// since neighbouring extents are read one after another.
type Reader struct {
	Device device.Device
	// Counted is told the size of each read.
	Counted func(bytes int)

	buffer []byte
	file   *format.File
	start  int
	held   []byte
}

// Blocks reads from a block boundary. A file that has vanished reads as empty.
func (r *Reader) Blocks(f *format.File, b []byte, offset int) ([]byte, error) {
	n, err := r.Device.ReadAt(f.Name, b, offset)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	r.Counted(n)
	return b[:n], err
}

// fill reads as much of a region as the buffer takes, from the block that holds offset.
func (r *Reader) fill(f *format.File, offset int) (err error) {
	if r.buffer == nil {
		r.buffer = device.Buffer(bufferSize)
	}
	r.file, r.start = f, offset&^(format.Block-1)
	r.held, err = r.Blocks(f, r.buffer, r.start)
	if err != nil {
		r.file, r.held = nil, nil
	}
	return err
}

// Read returns n bytes of a region, or fewer at its end, valid until the next read.
func (r *Reader) Read(f *format.File, offset, n int) (b []byte, err error) {
	if r.file != f || offset < r.start || offset+n > r.start+len(r.held) {
		err = r.fill(f, offset)
	}
	b = r.held[min(offset-r.start, len(r.held)):]
	return b[:min(n, len(b))], err
}

// Footer returns the extents of a region of the given size, if it has a sound footer.
func (r *Reader) Footer(f *format.File, size int) (extents format.Extents, ok bool, err error) {
	if size == 0 {
		return extents, false, nil
	}
	last, err := r.Blocks(f, device.Buffer(format.Block), size-format.Block)
	length := format.Align(format.FooterLen(last))
	if err != nil || length > size {
		return extents, false, err
	}
	b := last
	if length > format.Block {
		b = device.Buffer(length)
		copy(b[length-format.Block:], last)
		if _, err := r.Blocks(f, b[:length-format.Block], size-length); err != nil {
			return extents, false, err
		}
	}
	extents, ok = format.ParseFooter(b, f.Seed)
	return extents, ok, nil
}

// Extents lists a region from its footer, or failing that from its records.
func (r *Reader) Extents(f *format.File, size int) (format.Extents, error) {
	extents, ok, err := r.Footer(f, size)
	if ok || err != nil {
		return extents, err
	}
	s, err := r.ScanAll(f)
	return s.Footer.Extents(), err
}
