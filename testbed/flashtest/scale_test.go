package flashtest

import (
	"fmt"
	"testing"
	"time"

	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/workload"
)

// filling is the content of a store: objects that arrive 16 at a time, interleaved.
type filling struct {
	name          string
	policy        store.Policy
	chunk, chunks int
	indexBytes    float64 // the most for each packet
}

// BenchmarkScale fills a store past its budget, kills a daemon that runs on it,
// and starts another. It needs that much free disk under TMPDIR.
func BenchmarkScale(b *testing.B) {
	for _, gigabytes := range []int64{2, 20} {
		for _, f := range []filling{{"1kB-objects", store.LRU, 1000, 1, 32}, {"1MB-objects", store.OPC, 8000, 125, 8}} {
			b.Run(fmt.Sprint(gigabytes, "GB/", f.name), func(b *testing.B) {
				for b.Loop() {
					f.measure(b, gigabytes*1e9)
				}
			})
		}
	}
}

func atMost(b *testing.B, limit, value float64, unit string) {
	b.ReportMetric(value, unit)
	if value > limit {
		b.Errorf("%.4g %s: want at most %g", value, unit, limit)
	}
}

func (f filling) measure(b *testing.B, budget int64) {
	s := newSite(b)
	peak, full := f.fill(s, budget)
	fresh := workload.Spec{Class: workload.Class{Objects: 1e9, Size: 8000}}
	start := func() { s.serveFlash("2000MB", fmt.Sprint(budget, "B"), "--policy", string(f.policy)) }
	start()
	s.run(s.consumer(fresh, nil), load.Limit{Requests: uint64(budget / 256 / 8000 * 9 / 10)}) // most of a region
	time.Sleep(3 * time.Second)
	s.kill()

	began := time.Now()
	start()
	s.run(s.consumer(fresh, nil), load.Limit{Requests: 1})
	answered := time.Since(began)
	s.awaitRecovery()
	recovery, status := time.Since(began), s.status().Flash
	if status.Packets < full.Pools[0].Packets*99/100 {
		b.Errorf("%d of %d packets were recovered", status.Packets, full.Pools[0].Packets)
	}
	atMost(b, 100, 100*float64(max(peak, s.diskUse()))/float64(budget), "%-of-budget")
	atMost(b, f.indexBytes, max(float64(full.IndexBytes)/float64(full.Pools[0].Packets), float64(status.IndexBytes)/float64(status.Packets)), "index-B/packet")
	atMost(b, 1, answered.Seconds(), "s-to-answer")
	atMost(b, 2, 100*float64(status.RecoveryBytes)/float64(status.DiskBytes), "%-read")
	b.ReportMetric(recovery.Seconds(), "s-to-recover")
	b.ReportMetric(s.Metric("process_cpu_seconds_total"), "CPU-s")
	b.ReportMetric(s.Metric("process_resident_memory_bytes")/1e6, "MB-resident")
	b.ReportMetric(float64(status.Packets), "packets")
}

type unsigned struct{ ndn.DigestSigner }

func (unsigned) Sign(dst, _ []byte) []byte { return append(dst, make([]byte, 32)...) }

// fill writes through the library, which is quicker than a socket. It returns the peak of disk use.
func (f filling) fill(s *site, budget int64) (peak int64, full flash.Stats) {
	const interleaved = 16
	tier, err := flash.Open(s.dir, flash.Config{Policy: f.policy, Pools: []flash.Pool{{Budget: budget}}}, flash.Client{})
	check(s.t, err)
	data, prefix := ndn.Data{Content: make([]byte, f.chunk)}, ndn.MustParseName("/fill")
	var wire []byte
	for n, measured := 0, time.Now(); full.StoredBytes < budget*11/10; n++ {
		data.Name = prefix.AppendNumber(ndn.Generic, uint64(n/(interleaved*f.chunks)*interleaved+n%interleaved))
		if f.chunks > 1 {
			data.Name = data.Name.AppendNumber(ndn.Segment, uint64(n/interleaved%f.chunks))
		}
		wire = data.Append(wire[:0], unsigned{})
		for skipped := full.SkippedBusy; ; skipped = full.SkippedBusy {
			tier.Offer(0, chunking.Identify(data.Name), wire)
			full = tier.Stats()
			if full.SkippedBusy == skipped {
				break
			}
			time.Sleep(time.Millisecond)
		}
		check(s.t, full.Failure)
		if n%1024 == 0 && time.Since(measured) > 100*time.Millisecond {
			peak, measured = max(peak, s.diskUse()), time.Now()
		}
	}
	check(s.t, tier.Close())
	return peak, full
}
