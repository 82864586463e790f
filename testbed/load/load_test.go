package load

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chestore/chestore/analysis/trace"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/testkit"
	"github.com/chestore/chestore/testbed/workload"
)

func TestMain(m *testing.M) { testkit.Main(m) }

var loopback = face.URI{Scheme: "tcp", Address: "127.0.0.1:0"}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func startOrigin(t testing.TB, cfg OriginConfig) *Origin {
	origin := must(StartOrigin(t.Context(), cfg))
	t.Cleanup(origin.Close)
	return origin
}

func zipf(objects uint64, exponent float64) workload.Source {
	return must(workload.New(workload.Spec{Class: workload.Class{Objects: objects, Zipf: exponent}}))
}

// patient never retries for want of processor time, so that counts are exact.
func patient(forwarder face.URI) Config {
	cfg := DefaultConfig(forwarder)
	cfg.Timeout = time.Minute
	return cfg
}

func dial(t testing.TB, cfg Config, source workload.Source) *Consumer {
	c := must(Dial(t.Context(), cfg, source))
	t.Cleanup(c.Close)
	return c
}

func mustRun(t testing.TB, c *Consumer, requests uint64) Result {
	t.Helper()
	r, err := c.Run(t.Context(), Limit{Requests: requests})
	if err != nil || r.Requests != requests || r.Failed+r.Wrong > 0 {
		t.Fatalf("got %+v, %v; want %d answers", r, err, requests)
	}
	return r
}

// faulty is an origin whose n-th reply goes through tamper.
func faulty(t *testing.T, tamper func(n int, p *face.Packet, reply []byte)) face.URI {
	origin := startOrigin(t, OriginConfig{Listen: loopback})
	var mu sync.Mutex
	n := 0
	c := client.New(func(_ time.Time, batch []face.Packet) {
		mu.Lock()
		defer mu.Unlock()
		for i := range batch {
			var interest ndn.Interest
			_ = interest.Parse(batch[i].Wire)
			n++
			tamper(n, &batch[i], origin.respond(nil, &interest))
			batch[i].Face.Flush()
		}
	}, nil)
	t.Cleanup(c.Close)
	return must(c.Listen(loopback))
}

func TestStampsOriginAndDaemonAgreeOnEveryRequest(t *testing.T) {
	const requests = 3000
	for _, c := range []struct {
		transport     string
		window, faces int
	}{{"tcp", 64, 1}, {"tcp", 1, 1}, {"tcp", 100, 500}, {"udp", 16, 3}, {"unix", 64, 4}, {"ws", 64, 1}} {
		listen := c.transport + "://127.0.0.1:0"
		if c.transport == "unix" {
			listen = "unix://" + filepath.Join(t.TempDir(), "s")
		}
		daemon := testkit.Serve(t, "--listen", loopback.String(), "--listen", listen, "--memory", "1MiB")
		origin := startOrigin(t, OriginConfig{Register: daemon.URI("tcp")})
		cfg := patient(daemon.URI(c.transport))
		cfg.Window, cfg.Faces = c.window, c.faces
		r := mustRun(t, dial(t, cfg, zipf(10_000, 1.2)), requests)
		if r.HitRatio < 0.5 || r.HitsFrom != "stamp" {
			t.Errorf("%+v: got %+v", c, r)
		}
		repeats := awaitAgreement(t, r, daemon, origin)
		if repeats > 0 && (c.faces == 1 || r.Latency.Max < leastPatience.Seconds()) {
			t.Errorf("%+v: %d fetches were repeated, and the slowest request took %v s", c, repeats, r.Latency.Max)
		}
	}
}

// leastPatience is the shortest time for which a daemon lets one face wait on another's fetch.
const leastPatience = 50 * time.Millisecond

// awaitAgreement waits until the daemon and the origin have counted a run as its
// stamps do, but for the repeats: fetches whose Data came second, and so reached nobody.
func awaitAgreement(t *testing.T, r Result, daemon *testkit.Daemon, origin *Origin) (repeats uint64) {
	t.Helper()
	testkit.Eventually(t, fmt.Sprintf("the daemon and the origin to agree with %+v", r.Traffic), func() bool {
		repeats = uint64(daemon.Metric("chestore_dropped_total", `reason="unsolicited"`))
		fetched := r.Fetched.Plus(Count{repeats, repeats * r.Bytes / r.Requests})
		return origin.Served()["default"] == fetched &&
			daemon.Metric("chestore_requests_total") == float64(r.Requests) &&
			daemon.Metric("chestore_requests_total", `result="miss"`) == float64(fetched.Requests)
	})
	return repeats
}

func TestAFetchThatIsRepeatedForAStalledOriginLeavesNoStamp(t *testing.T) {
	daemon := testkit.Serve(t)
	origin := startOrigin(t, OriginConfig{Register: daemon.URI("tcp")})
	cfg := patient(daemon.URI("tcp"))
	cfg.Window, cfg.Faces = 2, 2
	consumer := dial(t, cfg, zipf(1, 0))

	origin.mu.Lock()
	resume := sync.OnceFunc(origin.mu.Unlock)
	defer resume()
	done := make(chan Result, 1)
	go func() {
		r, err := consumer.Run(t.Context(), Limit{Requests: 2})
		if err != nil {
			t.Error(err)
		}
		done <- r
	}()
	testkit.Eventually(t, "both Interests to be sent on", func() bool {
		return daemon.Metric("chestore_requests_total", `result="miss"`) == 2
	})
	resume()

	r := <-done
	if repeats := awaitAgreement(t, r, daemon, origin); repeats != 1 || r.Fetched.Requests != 1 {
		t.Errorf("got %+v and %d repeats, want one fetch and one repeat", r.Traffic, repeats)
	}
}

func TestAWarmUpIsLeftOutOfEachClassesRatio(t *testing.T) {
	origin := startOrigin(t, OriginConfig{Listen: loopback})
	daemon := testkit.Serve(t, "--upstream", origin.Address().String())
	cfg := DefaultConfig(daemon.URI("tcp"))
	cfg.Origin = origin
	c := dial(t, cfg, must(workload.New(workload.Spec{Chunk: 100, Classes: []workload.Class{
		{Name: "few", Objects: 5, Loop: true, Size: 305},
		{Name: "endless", Objects: 1e12, Size: 100},
	}})))
	mustRun(t, c, 500)
	r := mustRun(t, c, 1000)
	few, endless := r.Classes[0], r.Classes[1]
	if r.HitsFrom != "origin" || few.HitRatio != 1 || endless.HitRatio != 0 || r.ByteHitRatio != float64(few.Bytes)/float64(r.Bytes) || r.ByteHitRatio >= r.HitRatio {
		t.Errorf("got %+v", r)
	}
}

func TestARunEndsWithItsTrace(t *testing.T) {
	records := must(trace.NewReader(strings.NewReader("name,size\na,16001\nb,5\na,16001\n"), trace.Options{}))
	c := dial(t, patient(startOrigin(t, OriginConfig{Listen: loopback}).Address()), must(workload.Replay(records, workload.Spec{})))
	if r, err := c.Run(t.Context(), Limit{}); err != nil || r.Count != (Count{7, 32007}) {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestLossesAndNacksAreRetried(t *testing.T) {
	cfg := DefaultConfig(faulty(t, func(n int, p *face.Packet, reply []byte) {
		switch {
		case n > 400 || n%40 > 1:
			p.Face.Send(reply, nil)
		case n%40 == 1:
			p.Face.Send(p.Wire, &ndn.Link{Nack: ndn.NackCongestion})
		}
	}))
	cfg.Timeout, cfg.Retries = 50*time.Millisecond, 1000
	if r := mustRun(t, dial(t, cfg, zipf(1e9, 0)), 500); r.Retries < 20 || r.Nacks != 10 || r.HitRatio != 0 {
		t.Errorf("got %+v", r)
	}
}

func TestAnyWrongByteIsCounted(t *testing.T) {
	const size = int(workload.DefaultSize)
	at := faulty(t, func(n int, p *face.Packet, reply []byte) {
		var data ndn.Data
		_ = data.Parse(reply)
		if n <= size {
			data.Content[n-1] ^= 1
		} else if n == size+1 {
			data.Content = data.Content[:size-1]
		}
		p.Face.Send(data.Append(nil, ndn.DigestSigner{}), nil)
	})
	r, err := dial(t, patient(at), zipf(100, 0.8)).Run(t.Context(), Limit{Requests: uint64(size) + 10})
	if err != nil || r.Wrong != uint64(size)+1 || r.Requests != 9 {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestAnyContentTakesAForeignBodyForAHit(t *testing.T) {
	cfg := patient(faulty(t, func(_ int, p *face.Packet, reply []byte) {
		reply[len(reply)/2] ^= 1
		p.Face.Send(reply, nil)
	}))
	cfg.AnyContent = true
	if r := mustRun(t, dial(t, cfg, zipf(100, 0)), 100); r.HitRatio != 1 {
		t.Errorf("got %+v", r)
	}
}

func TestWithNoOriginARunGivesUpAndSaysWhy(t *testing.T) {
	cfg := DefaultConfig(testkit.Serve(t).URI("tcp"))
	cfg.Retries = 0
	r, err := dial(t, cfg, zipf(1e6, 0)).Run(t.Context(), Limit{})
	if !errors.Is(err, client.NackError{Reason: ndn.NackNoRoute}) || r.Failed < 128 {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestOnlyOverlapRepeatsAPendingName(t *testing.T) {
	for overlap, want := range map[bool]int{false: 1, true: 64} {
		ctx, cancel := context.WithCancel(t.Context())
		cfg := patient(faulty(t, func(int, *face.Packet, []byte) { cancel() }))
		cfg.Overlap = overlap
		c := dial(t, cfg, zipf(1, 0))
		_, err := c.Run(ctx, Limit{})
		if _, out := c.window.slots[0].face.Traffic(); !errors.Is(err, context.Canceled) || out.Interests != uint64(want) {
			t.Errorf("overlap %v: %d Interests, %v", overlap, out.Interests, err)
		}
	}
}

func TestPacedRequestsAreNeverEarly(t *testing.T) {
	at := startOrigin(t, OriginConfig{Listen: loopback}).Address()
	for _, pace := range [][2]float64{{2000, 0}, {0, 2}} {
		cfg := patient(at)
		cfg.Rate, cfg.Speed, cfg.Window = pace[0], pace[1], 2
		c := dial(t, cfg, zipf(1000, 0)) // 1,000 readers in a simulated second
		if r := mustRun(t, c, 400); r.Seconds < 0.17 || r.Seconds > cfg.Timeout.Seconds()/2 {
			t.Errorf("at %v, 400 requests took %v s, want 0.2", pace, r.Seconds)
		}
	}
}

func TestAChunkTooLargeForAPacketIsRefused(t *testing.T) {
	source := must(workload.New(workload.Spec{Chunk: 1 << 16, Class: workload.Class{Objects: 1, Size: 1 << 20}}))
	c := dial(t, patient(startOrigin(t, OriginConfig{Listen: loopback}).Address()), source)
	if _, err := c.Run(t.Context(), Limit{}); err == nil || !strings.Contains(err.Error(), "does not fit") {
		t.Errorf("got %v", err)
	}
}

func TestPercentilesAreRightToOnePercent(t *testing.T) {
	for _, unit := range []time.Duration{1, time.Microsecond, time.Hour} {
		var h histogram
		for i := range time.Duration(1000) {
			h.add((i + 1) * unit)
		}
		l := h.summary()
		for want, got := range map[float64]float64{500: l.P50, 500.5: l.Mean, 900: l.P90, 990: l.P99, 999: l.P999, 1000: l.Max} {
			if math.Abs(got/unit.Seconds()/want-1) > 0.01 {
				t.Errorf("got %v s, want %v × %v", got, want, unit)
			}
		}
	}
}
