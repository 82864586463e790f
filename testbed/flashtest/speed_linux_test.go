package flashtest

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/workload"
)

const (
	phase = 4 * time.Second
	// The library is 32 objects of 16 MB, which are read in turn.
	libraryChunks = 32 * 2000
)

var library = workload.Spec{Class: workload.Class{Name: "library", Objects: 32, Size: 16e6, Loop: true}}

// withLibrary starts a daemon that has the library on flash, and little of it in RAM.
func withLibrary(b *testing.B) (*site, *load.Consumer) {
	s := newSite(b)
	s.serveFlash("16MB", "2GB")
	c := s.consumer(library, nil)
	for s.run(c, load.Limit{Requests: libraryChunks}).HitRatio < 1 { // the device may have been behind
		time.Sleep(phase)
	}
	return s, c
}

// BenchmarkSequential compares readers served from flash with the same served
// from RAM, and with the device itself.
func BenchmarkSequential(b *testing.B) {
	ram := newSite(b)
	ram.serve("--memory", "1GB")
	fromRAM := ram.consumer(library, nil)
	ram.run(fromRAM, load.Limit{Requests: libraryChunks})
	s, fromFlash := withLibrary(b)
	var device, memory, served float64
	for b.Loop() {
		ctx, cancel := context.WithTimeout(b.Context(), phase)
		device += float64(directIO(ctx, b, s.regions(), os.O_RDONLY, (*os.File).ReadAt)) / phase.Seconds()
		cancel()
		memory += ram.rate(b, fromRAM, "RAM")
		served += s.rate(b, fromFlash, "flash")
	}
	b.ReportMetric(device/1e6/float64(b.N), "device-MB/s")
	b.ReportMetric(memory/1e6/float64(b.N), "RAM-MB/s")
	b.ReportMetric(served/1e6/float64(b.N), "flash-MB/s")
	b.ReportMetric(served/min(device, memory), "of-the-lower")
}

// rate returns the bytes a second that were hits, and reports the daemon's CPU time for each.
func (s *site) rate(b *testing.B, c *load.Consumer, tier string) float64 {
	const cpu = "process_cpu_seconds_total"
	before := s.Metric(cpu)
	result := s.run(c, load.Limit{Duration: phase})
	b.ReportMetric((s.Metric(cpu)-before)*1e6/float64(result.Requests), tier+"-CPU-µs/chunk")
	return result.BytesPerSecond * result.HitRatio
}

// BenchmarkRAMLatency compares the p99 of RAM hits on an idle disk and on one
// that competing writes saturate, while the daemon reads and writes it too. A
// daemon without flash, timed alongside, shows how much of that is the machine.
func BenchmarkRAMLatency(b *testing.B) {
	// Otherwise the competing writers, while they wait for the disk, hold up the consumer.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(runtime.NumCPU() + 4))
	s, _ := withLibrary(b)
	control := newSite(b)
	control.serve()
	hot := s.hotConsumer()
	var files []string
	for _, name := range []string{"a", "b", "c", "d"} {
		files = append(files, filepath.Join(b.TempDir(), name))
	}
	paced := func(c *load.Config) { c.Rate = 1000 }
	var idle, busy, busyControl, written float64
	for b.Loop() {
		idle += s.run(hot, load.Limit{Duration: phase}).Latency.P99

		ctx, cancel := context.WithCancel(b.Context())
		var writing sync.WaitGroup
		writing.Go(func() { written += float64(directIO(ctx, b, files, os.O_WRONLY|os.O_CREATE, (*os.File).WriteAt)) })
		stopReads := s.background(s.consumer(library, paced), load.Limit{})
		stopWrites := s.background(s.consumer(workload.Spec{Seed: uint64(idle * 1e9), Class: workload.Class{Objects: 1e9, Size: 8000}}, paced), load.Limit{})
		stopControl := control.background(control.hotConsumer(), load.Limit{})
		busy += s.run(hot, load.Limit{Duration: phase}).Latency.P99
		busyControl += stopControl().Latency.P99
		cancel()
		writing.Wait()
		stopReads()
		stopWrites()
	}
	b.ReportMetric(idle*1e6/float64(b.N), "idle-p99-µs")
	b.ReportMetric(busy*1e6/float64(b.N), "saturated-p99-µs")
	b.ReportMetric(busyControl*1e6/float64(b.N), "no-flash-p99-µs")
	b.ReportMetric(busy/idle, "times")
	b.ReportMetric(written/1e6/phase.Seconds()/float64(b.N), "competing-MB/s")
}

// hotConsumer asks steadily for a few chunks that are in RAM.
func (s *site) hotConsumer() *load.Consumer {
	c := s.consumer(workload.Spec{Class: workload.Class{Name: "hot", Objects: 10}}, func(c *load.Config) { c.Window, c.Rate = 1, 2000 })
	s.run(c, load.Limit{Requests: 100})
	return c
}

// directIO keeps four transfers of 1 MiB at the device until ctx ends, and returns their bytes.
func directIO(ctx context.Context, b *testing.B, names []string, flags int, transfer func(*os.File, []byte, int64) (int, error)) int64 {
	const depth, size, fileSize = 4, 1 << 20, 64 << 20
	var total, next atomic.Int64
	var running sync.WaitGroup
	for range depth {
		buffer, err := syscall.Mmap(-1, 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
		check(b, err)
		b.Cleanup(func() { check(b, syscall.Munmap(buffer)) })
		running.Go(func() {
			for ctx.Err() == nil {
				f, err := os.OpenFile(names[next.Add(1)%int64(len(names))], flags|syscall.O_DIRECT, 0o600)
				if err != nil {
					b.Error(err)
					return
				}
				for offset, n := int64(0), size; n == size && offset < fileSize && ctx.Err() == nil; offset += size {
					n, _ = transfer(f, buffer, offset) // a short one ends the file
					total.Add(int64(n))
				}
				_ = f.Close()
			}
		})
	}
	running.Wait()
	return total.Load()
}
