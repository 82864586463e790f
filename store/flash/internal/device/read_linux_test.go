package device

import (
	"os"
	"strings"
	"testing"
)

// contexts counts the process's contexts for asynchronous I/O.
func contexts(t *testing.T) int {
	maps, err := os.ReadFile("/proc/self/maps")
	must(t, err)
	return strings.Count(string(maps), "/[aio]")
}

func TestLanesAreReusedAndClosed(t *testing.T) {
	probe, err := newLane()
	if err != nil {
		t.Skip("no asynchronous I/O:", err)
	}
	probe.close()
	d, content := filled(t, t.TempDir())
	readAtRandom(t, d, content)
	if n := contexts(t); n < 1 || n > 16 {
		t.Errorf("%d lanes for 16 readers", n)
	}
	must(t, d.Close())
	if contexts(t) != 0 {
		t.Errorf("%d lanes are left", contexts(t))
	}
}
