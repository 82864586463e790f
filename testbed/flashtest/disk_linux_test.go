package flashtest

import (
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// depth is how many transfers are at the device at once.
	depth                  = 4
	transferSize, fileSize = 2 << 20, 64 << 20
)

// disk drives the device directly. Its buffers are huge pages, so that it
// takes the disk and little of the processor.
type disk struct {
	b       *testing.B
	buffers []byte
}

func newDisk(b *testing.B) disk {
	buffers, err := unix.Mmap(-1, 0, depth*transferSize, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	check(b, err)
	b.Cleanup(func() { check(b, unix.Munmap(buffers)) })
	_ = unix.Madvise(buffers, unix.MADV_HUGEPAGE) // small pages work too
	return disk{b, buffers}
}

// keepBusy goes through the files for as long as meanwhile runs, and returns the megabytes a second.
func (d disk) keepBusy(names []string, flags int, transfer func(*os.File, []byte, int64) (int, error), meanwhile func()) float64 {
	var total, next atomic.Int64
	var done atomic.Bool
	var running sync.WaitGroup
	start := time.Now()
	for i := range depth {
		running.Go(func() {
			for buffer := d.buffers[i*transferSize:][:transferSize]; !done.Load(); {
				f, err := os.OpenFile(names[next.Add(1)%int64(len(names))], flags|unix.O_DIRECT, 0o600)
				if err != nil {
					d.b.Error(err)
					return
				}
				for offset, n := 0, transferSize; n == transferSize && offset < fileSize && !done.Load(); offset += n {
					n, _ = transfer(f, buffer, int64(offset)) // a short one ends the file
					total.Add(int64(n))
				}
				_ = f.Close()
			}
		})
	}
	meanwhile()
	done.Store(true)
	running.Wait()
	return float64(total.Load()) / 1e6 / time.Since(start).Seconds()
}
