package commands

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"syscall"
	"testing"

	"github.com/chestore/chestore/testbed/testkit"
)

// BenchmarkLongLog plans logs of one and of ten million lines, and reports what the longer one costs more.
func BenchmarkLongLog(b *testing.B) {
	for b.Loop() {
		shortSeconds, shortPeak := planLog(b, 1_000_000)
		longSeconds, longPeak := planLog(b, 10_000_000)
		b.ReportMetric(longSeconds/shortSeconds, "times-the-CPU")
		b.ReportMetric(longPeak/shortPeak, "times-the-memory")
	}
}

func planLog(b *testing.B, lines int) (cpuSeconds, peakMemory float64) {
	log, input := io.Pipe()
	defer io.Closer(log).Close()
	go func() {
		w, popular := bufio.NewWriter(input), rand.NewZipf(rand.New(rand.NewPCG(1, 2)), 1.01, 100, 1e7)
		for range lines {
			page := popular.Uint64()
			fmt.Fprintf(w, "192.0.2.1 - - [01/Jan/2026:10:00:00 +0000] \"GET /page/%d HTTP/1.1\" 200 %d \"-\" \"curl\"\n", page, 100+page*7919%20000)
		}
		input.CloseWithError(w.Flush())
	}()
	cmd := testkit.Command(b, "plan", "hit", "--trace", "-", "--capacity", "500MB")
	cmd.Stdin = log
	if _, err := testkit.Output(b, cmd); err != nil {
		b.Fatal(err)
	}
	state := cmd.ProcessState
	return (state.UserTime() + state.SystemTime()).Seconds(), float64(state.SysUsage().(*syscall.Rusage).Maxrss)
}
