package flash

import (
	"cmp"
	"io/fs"
	"maps"
	"slices"
	"sync"
	"syscall"

	"github.com/chestore/chestore/store/flash/internal/format"
)

// fakeDevice keeps its files in memory, and fails or hangs on demand.
type fakeDevice struct {
	mu    sync.Mutex
	files map[string][]byte
	// fault, if set, runs before each operation, which fails if it does.
	fault func(op, name string) error
	// wrote, if set, runs before each write, with the device locked.
	wrote func(name string, b []byte, offset int)

	size, peak    int // of all files, in whole blocks
	capacity      int // beyond which writes fail; 0 for no limit
	reads, writes int
}

func newFakeDevice() *fakeDevice { return &fakeDevice{files: map[string][]byte{}} }

func (d *fakeDevice) locked(f func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	f()
}

func (d *fakeDevice) setFault(fault func(op, name string) error) {
	d.locked(func() { d.fault = fault })
}

func (d *fakeDevice) failWrites(err error) {
	d.setFault(func(op, _ string) error {
		if op == "write" {
			return err
		}
		return nil
	})
}

// image is what a crash at this moment would leave. The caller holds the lock.
func (d *fakeDevice) image() *fakeDevice {
	image := newFakeDevice()
	for name, b := range d.files {
		image.set(name, slices.Clone(b))
	}
	return image
}

func (d *fakeDevice) crash() (image *fakeDevice) {
	d.locked(func() { image = d.image() })
	return image
}

func (d *fakeDevice) set(name string, b []byte) {
	d.size += format.Align(len(b)) - format.Align(len(d.files[name]))
	d.files[name], d.peak = b, max(d.peak, d.size)
}

func (d *fakeDevice) put(name string, b []byte, offset int) {
	file := d.files[name]
	file = append(file, make([]byte, max(offset+len(b)-len(file), 0))...)
	copy(file[offset:], b)
	d.set(name, file)
}

func (d *fakeDevice) do(op, name string, f func()) error {
	var fault func(op, name string) error
	d.locked(func() { fault = d.fault })
	if fault != nil {
		if err := fault(op, name); err != nil {
			return err
		}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if _, ok := d.files[name]; !ok && op != "write" && op != "list" {
		return fs.ErrNotExist
	}
	f()
	return nil
}

func mustAlign(b []byte, offset int) {
	if len(b)%format.Block != 0 || offset%format.Block != 0 {
		panic("direct I/O needs whole blocks")
	}
}

func (d *fakeDevice) List() (names []string, err error) {
	err = d.do("list", "", func() { names = slices.Sorted(maps.Keys(d.files)) })
	return names, err
}

func (d *fakeDevice) Size(name string) (size int64, err error) {
	err = d.do("size", name, func() { size = int64(len(d.files[name])) })
	return size, err
}

func (d *fakeDevice) ReadAt(name string, b []byte, offset int) (n int, err error) {
	mustAlign(b, offset)
	err = d.do("read", name, func() {
		d.reads++
		n = copy(b, d.files[name][min(offset, len(d.files[name])):])
	})
	return n, err
}

func (d *fakeDevice) WriteAt(name string, b []byte, offset int) error {
	mustAlign(b, offset)
	var full bool
	d.locked(func() { full = d.capacity > 0 && offset+len(b)-len(d.files[name]) > max(d.capacity-d.size, 0) })
	if full {
		return syscall.ENOSPC
	}
	return d.do("write", name, func() {
		d.writes++
		if d.wrote != nil {
			d.wrote(name, b, offset)
		}
		d.put(name, b, offset)
	})
}

func (d *fakeDevice) Truncate(name string, size int) error {
	return d.do("truncate", name, func() { d.set(name, d.files[name][:size]) })
}

func (d *fakeDevice) Remove(name string) error {
	return d.do("remove", name, func() {
		d.set(name, nil)
		delete(d.files, name)
	})
}

func (d *fakeDevice) Space() (free, total int64, err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	total = cmp.Or(int64(d.capacity), 1<<50)
	return max(total-int64(d.size), 0), total, nil
}

func (d *fakeDevice) Sync(name string) error { return d.do("sync", name, func() {}) }
func (d *fakeDevice) Direct() bool           { return true }
func (d *fakeDevice) Close() error           { return nil }
