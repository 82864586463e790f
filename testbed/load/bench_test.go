package load

import (
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/chestore/chestore/testbed/testkit"
	"github.com/chestore/chestore/testbed/workload"
)

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkHits measures the consumer's own cost. The daemon is another process.
func BenchmarkHits(b *testing.B) {
	const objects = 10_000
	daemon := testkit.Serve(b, "--memory", "64MiB")
	startOrigin(b, OriginConfig{Register: daemon.URI("tcp")})
	loop := must(workload.New(workload.Spec{Class: workload.Class{Objects: objects, Loop: true}}))
	mustRun(b, dial(b, patient(daemon.URI("tcp")), loop), objects)

	for _, c := range []struct{ window, faces int }{{64, 1}, {1, 1}, {1000, 1000}} {
		b.Run(fmt.Sprintf("window=%d/faces=%d", c.window, c.faces), func(b *testing.B) {
			cfg := patient(daemon.URI("tcp"))
			cfg.Window, cfg.Faces, cfg.Overlap = c.window, c.faces, true
			consumer := dial(b, cfg, zipf(objects, 0.8))
			b.ReportAllocs()
			b.ResetTimer()
			before := cpuTime(b)
			r := mustRun(b, consumer, uint64(b.N))
			b.ReportMetric(float64(b.N)/(cpuTime(b)-before).Seconds(), "packets/CPU-s")
			b.ReportMetric(r.InFlight, "in-flight")
		})
	}
}
