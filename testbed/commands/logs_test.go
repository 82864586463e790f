package commands

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/chestore/chestore/testbed/testkit"
)

type ratios struct {
	HitRatio     float64 `json:"hit_ratio"`
	ByteHitRatio float64 `json:"byte_hit_ratio"`
	Seconds      float64 `json:"seconds"`
}

// squidLog has 1,000 requests a second, for objects of a few bytes to a few hundred KB.
// As in a real log, an object's size varies with its headers, and a 304 has only those.
func squidLog(requests int) (log []byte) {
	random := rand.New(rand.NewPCG(1, 2))
	sizes := make([]int, 3000)
	for i := range sizes {
		sizes[i] = 1 + int(math.Exp(8+1.5*random.NormFloat64()))
	}
	popular := rand.NewZipf(random, 1.01, 5, uint64(len(sizes)-1))
	for i := range requests {
		object := popular.Uint64()
		status, size := 200, sizes[object]+random.IntN(8)
		if random.IntN(10) == 0 {
			status, size = 304, 310
		}
		log = fmt.Appendf(log, "%.3f 5 192.0.2.1 TCP_MISS/%d %d GET http://example.net/%d - HIER_NONE/- -\n", 1767261600+float64(i)/1000, status, size, object)
	}
	return log
}

func TestPlanAndLoadAgreeOnALogWithMixedSizes(t *testing.T) {
	t.Parallel()
	log := writeFile(t, "access.log", squidLog(12_000))
	for _, memory := range []string{"1MB", "8MB"} {
		d := testkit.Serve(t, "--memory", memory)
		planned := result[ratios](t, "plan", "hit", "--trace", log, "--capacity", memory)
		measured := result[ratios](t, "load", "--trace", log, "--origin", "--forwarder", d.URI("tcp").String())
		testkit.Near(t, "hit ratio with "+memory, planned.HitRatio, measured.HitRatio, 0.02)
		testkit.Near(t, "byte hit ratio with "+memory, planned.ByteHitRatio, measured.ByteHitRatio, 0.02)
	}
}

func TestLoadFollowsALogsPace(t *testing.T) {
	t.Parallel()
	log := writeFile(t, "log.csv", []byte("time,url\n2026-01-01 10:00:00,/a\n2026-01-01 10:00:30,/b\n2026-01-01 10:00:29,/a\n"))
	got := result[ratios](t, "load", "--trace", log, "--speed", "100x", "--origin", "--forwarder", testkit.Serve(t).URI("tcp").String())
	if got.Seconds < 0.3 {
		t.Errorf("30 s of requests took %.3f s at 100 times their pace", got.Seconds)
	}
}

func TestFilesAfterTheTraceFlagAreMoreOfTheTrace(t *testing.T) {
	t.Parallel()
	first, second := writeFile(t, "access.log.1", squidLog(600)), writeFile(t, "access.log", squidLog(700))
	question := writeFile(t, "question.txt", []byte("capacity: 100"))
	for _, args := range [][]string{
		{"--capacity", "100", "--trace", first, second},
		{question, "--trace", first, "--trace", filepath.Dir(second)},
	} {
		if got := result[struct{ Requests int }](t, append([]string{"plan", "hit"}, args...)...); got.Requests != 1300 {
			t.Errorf("%q: %d requests, want 1300", args, got.Requests)
		}
	}
}
