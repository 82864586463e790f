//go:build linux

package endurance

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/testkit"
	"github.com/chestore/chestore/testbed/workload"
)

const mib = 1 << 20

func TestMain(m *testing.M) { testkit.Main(m) }

// checkResident compares the kernel's high-water mark with the promised bound.
func checkResident(t *testing.T, d *testkit.Daemon, budget, extra input.Size) {
	t.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", d.Pid))
	if err != nil {
		t.Fatal(err)
	}
	var kib float64
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	if _, err := fmt.Sscan(rest, &kib); err != nil {
		t.Fatal(err)
	}
	peak, bound := kib/1024, (1.1*float64(budget)+float64(extra))/mib+64
	t.Logf("peak resident %.1f MiB of %.1f allowed; %.0f collections; %.1f s of CPU",
		peak, bound, d.Metric("go_gc_duration_seconds_count"), d.Metric("process_cpu_seconds_total"))
	if peak > bound {
		t.Error("the daemon took too much memory")
	}
}

// noteIdle counts a daemon's goroutines and descriptors, and returns the
// function that waits for it to be back at those counts.
func noteIdle(t *testing.T, d *testkit.Daemon) (awaitIdle func()) {
	count := func() (goroutines, descriptors float64) {
		return d.Metric("go_goroutines"), d.Metric("process_open_fds")
	}
	// A scrape has goroutines of its own, more or fewer of which are counted.
	goroutines, descriptors := count()
	for range 5 {
		g, n := count()
		goroutines, descriptors = min(goroutines, g), min(descriptors, n)
	}
	return func() {
		t.Helper()
		testkit.Eventually(t, fmt.Sprintf("%v goroutines and %v descriptors", goroutines, descriptors), func() bool {
			g, n := count()
			return g <= goroutines && n <= descriptors
		})
		t.Logf("back at %v goroutines and %v descriptors", goroutines, descriptors)
	}
}

// fetch runs a workload through the daemon, with an origin that lasts as long,
// and requires every answer to be right.
func fetch(t *testing.T, d *testkit.Daemon, spec workload.Spec, limit load.Limit) load.Result {
	t.Helper()
	origin, err := load.StartOrigin(t.Context(), load.OriginConfig{Register: d.URI("tcp"), Freshness: time.Hour})
	if err != nil {
		t.Fatal(err)
	}
	defer origin.Close()
	source, err := workload.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	cfg := load.DefaultConfig(d.URI("tcp"))
	cfg.Window, cfg.Timeout = 256, 4*time.Second
	consumer, err := load.Dial(t.Context(), cfg, source)
	if err != nil {
		t.Fatal(err)
	}
	defer consumer.Close()
	result, err := consumer.Run(t.Context(), limit)
	if err != nil || result.Failed > 0 || result.Wrong > 0 || result.Requests < max(limit.Requests, 1) {
		t.Fatalf("%d answered, %d failed, %d wrong, %d Nacks: %v", result.Requests, result.Failed, result.Wrong, result.Nacks, err)
	}
	return result
}

// distinct asks for each of its 1,000-byte chunks once.
func distinct(names uint64) (workload.Spec, load.Limit) {
	return workload.Spec{Class: workload.Class{Objects: names, Loop: true, Size: 1000}}, load.Limit{Requests: names}
}
