package workload_test

import (
	"errors"
	"io"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/analysis/trace"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/testbed/testkit"
	"github.com/chestore/chestore/testbed/workload"
)

func generate(yaml string) (*workload.Generator, error) {
	var spec workload.Spec
	if err := input.DecodeYAML([]byte(yaml), &spec); err != nil {
		return nil, err
	}
	return workload.New(spec)
}

func draw(t *testing.T, yaml string, n int) []workload.Request {
	t.Helper()
	g, err := generate(yaml)
	if err != nil {
		t.Fatal(err)
	}
	requests := make([]workload.Request, n)
	for i := range requests {
		requests[i], _ = g.Next()
		if i > 0 && requests[i].Time < requests[i-1].Time {
			t.Fatalf("time goes back at request %d", i)
		}
	}
	return requests
}

func TestTheSeedFixesTheOrderButNotTheSizes(t *testing.T) {
	const class = ", objects: 50, zipf: 0.8, size: 100, max_size: 5KB}"
	a, again, b := draw(t, "{seed: 1"+class, 2000), draw(t, "{seed: 1"+class, 2000), draw(t, "{seed: 2"+class, 2000)
	sizes, distinct, same := map[uint64]int{}, map[int]bool{}, 0
	for i, r := range a {
		if r != again[i] {
			t.Fatalf("request %d differs between runs", i)
		}
		sizes[r.Object], distinct[r.Size] = r.Size, true
	}
	for i, r := range b {
		if r.Size != sizes[r.Object] || r.Size < 100 || r.Size > 5000 {
			t.Fatalf("object %d has sizes %d and %d", r.Object, r.Size, sizes[r.Object])
		}
		if r.Object == a[i].Object {
			same++
		}
	}
	if same > 200 || len(distinct) < 45 {
		t.Errorf("%d requests are the same under both seeds, and there are %d sizes", same, len(distinct))
	}
}

func TestAHugeCatalogueIsDrawnFromWithoutAllocating(t *testing.T) {
	g, err := generate("{objects: 1e11, zipf: 0.8, size: 20KB}")
	if err != nil {
		t.Fatal(err)
	}
	var highest uint64
	if n := testing.AllocsPerRun(5, func() {
		for range 1000 {
			r, _ := g.Next()
			highest = max(highest, r.Object)
		}
	}); n > 0 || highest < 9e10 || highest > 1e11 {
		t.Errorf("%v allocations, highest rank %d", n, highest)
	}
}

func TestMixesKeepTheirByteShares(t *testing.T) {
	for yaml, want := range map[string][]float64{
		"{mix: 2011}":                  {0.18, 0.36, 0.23, 0.23},
		"{mix: 2015, impatience: 0.5}": {0.16, 0.24, 0.23, 0.37},
	} {
		const n = 400_000
		got := make([]float64, 4)
		for _, r := range draw(t, yaml, n) {
			got[r.Class] += float64(r.Size) / (n * float64(workload.DefaultChunk))
		}
		for class := range want {
			testkit.Near(t, yaml+": a share", got[class], want[class], 0.02)
		}
	}
}

func TestVideoReadersArePacedByTheBitRate(t *testing.T) {
	requests := draw(t, "{mix: video, chunk: 1000}", 200_000)
	starts, readers := map[uint64][]time.Duration{}, 0.0
	for _, r := range requests {
		if r.Segment == 0 {
			starts[r.Object] = append(starts[r.Object], r.Time)
			readers++
		}
		if r.Segment == r.Last && r.Last > 100 {
			took := (r.Time - starts[r.Object][0]).Minutes()
			starts[r.Object] = starts[r.Object][1:]
			if off := min(math.Abs(took/30-1), math.Abs(took/60-1), math.Abs(took/120-1)); off > 0.01 {
				t.Fatalf("a video took %.1f minutes", took)
			}
		}
	}
	testkit.Near(t, "arrivals a second", readers/requests[len(requests)-1].Time.Seconds(), 0.05, 0.005)
}

func TestImpatientReadersLeaveEarly(t *testing.T) {
	var begun, finished float64
	for _, r := range draw(t, "{objects: 10, size: 80KB, impatience: 0.3}", 50_000) {
		switch r.Segment {
		case 0:
			begun++
		case r.Last:
			finished++
		}
	}
	testkit.Near(t, "the share who finish", finished/begun, 0.7, 0.02)
}

func TestALoopReadsEveryChunkInTurn(t *testing.T) {
	for i, r := range draw(t, "{objects: 2, loop: true, size: 2500, chunk: 1000}", 20) {
		if want := []int{1000, 1000, 500}[i%3]; r.Object != uint64(i/3%2+1) || r.Segment != uint32(i%3) || r.Last != 2 || r.Size != want {
			t.Fatalf("request %d is %+v", i, r)
		}
	}
}

func TestATraceIsReplayedInChunks(t *testing.T) {
	records, err := trace.NewReader(strings.NewReader("name,size\na,9000\nb,10\na,9000\n"), trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	source, err := workload.Replay(records, workload.Spec{})
	if err != nil {
		t.Fatal(err)
	}
	var objects []uint64
	for _, size := range []int{8000, 1000, 10, 8000, 1000} {
		r, err := source.Next()
		if err != nil || r.Size != size {
			t.Fatalf("got %+v, %v; want size %d", r, err, size)
		}
		objects = append(objects, r.Object)
	}
	if _, err := source.Next(); !errors.Is(err, io.EOF) || objects[0] != objects[4] || objects[0] == objects[2] {
		t.Errorf("objects %v, then %v", objects, err)
	}
}

func TestANameTellsAllAboutItsChunk(t *testing.T) {
	prefix := ndn.MustParseName(workload.DefaultPrefix)
	names := workload.NewNames(prefix, []string{"web"})
	for _, r := range draw(t, "{objects: 1e9, size: 1, max_size: 30KB}", 1000) {
		name := names.Append(nil, &r)
		class, got, ok := workload.ParseName(prefix, name)
		r.Time = 0
		if !ok || got != r || string(class) != "web" {
			t.Fatalf("%v reads as %+v, want %+v", name, got, r)
		}
		parent, _ := name.Last()
		for _, bad := range []ndn.Name{parent, name.AppendNumber(ndn.Segment, 0), parent.AppendNumber(ndn.Segment, uint64(r.Last)+1)} {
			if _, _, ok := workload.ParseName(prefix, bad); ok {
				t.Fatalf("%v is accepted", bad)
			}
		}
	}
}

func TestABadSpecIsRefusedWithTheReason(t *testing.T) {
	for yaml, want := range map[string]string{
		"{}":                                     "objects is missing",
		"{objects: 1e14}":                        "10^13",
		"{objects: 9, zipf: -1}":                 "exponent",
		"{objects: 9, impatience: 2}":            "from 0 to 1",
		"{objects: 9, size: 2KB, max_size: 1KB}": "below the size",
		"{objects: 9, size: 1PB}":                "too large",
		"{objects: 9, lengths: [1h]}":            "need a bitrate",
		"{objects: 9, scale: 2}":                 "only to a mix",
		"{objects: 9, arrivals: .nan}":           "arrivals",
		"{mix: vidoe}":                           `"video"`,
		"{mix: 2011, objects: 5}":                "its own classes",
		"{mix: video, arrivals: 1000}":           "lower arrivals",
		"{zipf: 1, classes: [{objects: 1}]}":     "inside each class",

		"{objects: 9, bitrate: {mean: 9, deviation: 3}}":             "min",
		"{classes: [{objects: 1}, {objects: 1}]}":                    "two classes",
		"{classes: [{objects: 1, share: 1}, {name: b, objects: 1}]}": "every class",
	} {
		if _, err := generate(yaml); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q in it", yaml, err, want)
		}
	}
}
