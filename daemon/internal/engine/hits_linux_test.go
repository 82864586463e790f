package engine

import (
	"io"
	"math/rand/v2"
	"net"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/internal/await"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/store"
)

const cachedChunks = 10_000

// switched is an analysis that can be turned off, so that both sides of a
// comparison use the very same memory.
type switched struct {
	*live.Estimator
	on atomic.Bool
}

func (s *switched) Observe(now time.Time, batch []analysis.Request) {
	if s.on.Load() {
		s.Estimator.Observe(now, batch)
	}
}

func chunkName(n uint64) ndn.Name {
	return ndn.MustParseName("/bench/file/v=1").AppendNumber(ndn.Generic, 1<<16+n/100).AppendNumber(ndn.Segment, n%100)
}

// rig is a forwarder on a TCP socket, with a store of 1,000-byte chunks.
type rig struct {
	forwarder  *Forwarder
	analysis   *switched
	faces      *face.Set
	at         face.URI
	packetSize int
}

func newRig(tb testing.TB, analysed bool) rig {
	tb.Helper()
	const budget = 64 << 20
	memory, err := store.New(store.LRU, store.Layout{Budgets: []int64{budget}, Pools: []int{0}})
	if err != nil {
		tb.Fatal(err)
	}
	var r rig
	for n := range uint64(cachedChunks) {
		data := ndn.Data{Name: chunkName(n), Content: make([]byte, 1000)}
		wire := data.Append(nil, ndn.DigestSigner{})
		memory.Insert(time.Now(), wire, &data, 0)
		r.packetSize = len(wire)
	}
	r.analysis = &switched{Estimator: live.New(live.Config{})}
	r.analysis.on.Store(analysed)
	if analysed {
		go r.analysis.Run(tb.Context())
	}
	f := New(memory, r.analysis)
	f.Configure(oneClass(Limits{Components: 8, Lifetime: time.Minute, PIT: pit.Limits{Total: 1000, PerFace: 100}}, budget, new(Results)))
	faces := face.NewSet(f, face.DefaultLimits())
	tb.Cleanup(faces.Close)
	r.forwarder, r.faces = f, faces
	r.at, err = faces.Listen(face.URI{Scheme: "tcp", Address: "127.0.0.1:0"}, face.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

// connect returns a new face with its far end.
func (r rig) connect(tb testing.TB) (*face.Face, net.Conn) {
	tb.Helper()
	before := len(r.faces.Faces())
	conn, err := net.Dial(r.at.Scheme, r.at.Address)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = conn.Close() })
	await.Eventually(tb, "a face came up", func() bool { return len(r.faces.Faces()) > before && r.faces.Faces()[before].Up() })
	return r.faces.Faces()[before], conn
}

// consumer returns a function that gets one full batch of hits. It parses
// nothing, so that the forwarder is most of what is measured. If direct, it
// runs the pipeline itself, as the face's goroutine would, so nothing sleeps.
func (r rig) consumer(tb testing.TB, direct bool) (exchange func()) {
	tb.Helper()
	own, conn := r.connect(tb)
	bursts, replies, next := make([][]byte, 1024), make([]byte, face.MaxBatch*r.packetSize), 0
	for i := range face.MaxBatch * len(bursts) {
		burst := &bursts[i%len(bursts)]
		*burst = (&ndn.Interest{Name: chunkName(rand.Uint64N(cachedChunks)), Nonce: uint32(i)}).Append(*burst)
	}
	packets := make([]face.Packet, face.MaxBatch)
	return func() {
		var err error
		next = (next + 1) % len(bursts)
		if burst, size := bursts[next], len(bursts[next])/len(packets); direct {
			for i := range packets {
				packets[i] = face.Packet{Face: own, Wire: burst[i*size:][:size]}
			}
			r.forwarder.Receive(time.Now(), packets)
		} else {
			_, err = conn.Write(burst)
		}
		if err == nil {
			_, err = io.ReadFull(conn, replies)
		}
		if err != nil || replies[0] != ndn.TypeData {
			tb.Errorf("the reply starts with %d: %v", replies[0], err)
		}
	}
}

func TestHitsAllocateNothing(t *testing.T) {
	exchange := newRig(t, false).consumer(t, false)
	// The race detector makes pools forget a quarter of what they are given,
	// so look at the best batch and not at the mean.
	counts := make([]float64, 101)
	for i := range counts {
		counts[i] = testing.AllocsPerRun(1, exchange)
	}
	if slices.Min(counts) != 0 {
		t.Errorf("every batch of hits allocates: %v", counts)
	}
}

// Benchmarks alternate between their two sides in short turns, so that a change
// in the machine's speed touches both, and report the median of the ratios.
const burstsPerTurn = 1000

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

func cpuTime(b *testing.B, clock int32) float64 {
	var t unix.Timespec
	if err := unix.ClockGettime(clock, &t); err != nil {
		b.Fatal(err)
	}
	return float64(t.Nano())
}

// BenchmarkAnalysisCost compares the CPU time of a hit, less the consumer's
// own, with the models and without.
func BenchmarkAnalysisCost(b *testing.B) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	r := newRig(b, true)
	exchange := r.consumer(b, false)
	turn := func(analysed bool) float64 {
		r.analysis.on.Store(analysed)
		forwarderTime := func() float64 {
			return cpuTime(b, unix.CLOCK_PROCESS_CPUTIME_ID) - cpuTime(b, unix.CLOCK_THREAD_CPUTIME_ID)
		}
		start := forwarderTime()
		for range burstsPerTurn {
			exchange()
		}
		return (forwarderTime() - start) / (burstsPerTurn * face.MaxBatch)
	}
	var costs, shares []float64
	for b.Loop() {
		on, off := turn(true), turn(false)
		costs, shares = append(costs, on), append(shares, 100*(on-off)/on)
	}
	b.ReportMetric(median(costs), "ns/hit")
	b.ReportMetric(median(shares), "%analysis")
}
