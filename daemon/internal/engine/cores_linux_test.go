package engine

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
)

// fetcher returns a function that asks for one batch of the objects that draw gives, and
// answers the misses as their producer. It runs the pipeline itself, as the faces' goroutines would.
func (r rig) fetcher(tb testing.TB, draw func() uint64) (exchange func()) {
	tb.Helper()
	consumer, replies := r.connect(tb)
	producer, asked := r.connect(tb)
	prefix := ndn.Name{}.AppendNumber(ndn.Generic, consumer.ID())
	r.forwarder.AddRoute(time.Now(), fib.Route{Prefix: prefix, Face: producer, Flags: mgmt.ChildInherit})
	blank := []byte("########")
	name := prefix.Append(ndn.Generic, blank)
	interest := (&ndn.Interest{Name: name, Lifetime: time.Minute}).Append(nil)
	data := (&ndn.Data{Name: name, Content: make([]byte, 1000)}).Append(nil, ndn.DigestSigner{})
	inInterest, inData := bytes.Index(interest, blank), bytes.Index(data, blank)
	var interests, answers [face.MaxBatch]face.Packet
	for i := range interests {
		interests[i] = face.Packet{Face: consumer, Wire: bytes.Clone(interest)}
		answers[i] = face.Packet{Face: producer, Wire: bytes.Clone(data)}
	}
	buffer, taken := make([]byte, face.MaxBatch*len(data)), map[*face.Face]uint64{}
	take := func(f *face.Face, conn io.Reader) []byte {
		_, out := f.Traffic()
		sent := buffer[:out.Bytes-taken[f]]
		taken[f] = out.Bytes
		if _, err := io.ReadFull(conn, sent); err != nil {
			tb.Fatal(err)
		}
		return sent
	}
	return func() {
		for _, p := range interests {
			binary.BigEndian.PutUint64(p.Wire[inInterest:], draw())
			binary.BigEndian.PutUint32(p.Wire[inInterest+10:], rand.Uint32()) // the nonce follows the name
		}
		r.forwarder.Receive(time.Now(), interests[:])
		misses := 0
		for missed := range slices.Chunk(take(producer, asked), len(interest)) {
			copy(answers[misses].Wire[inData:][:8], missed[inInterest:])
			misses++
		}
		r.forwarder.Receive(time.Now(), answers[:misses])
		if got := take(consumer, replies); len(got) < misses*len(data) || len(got)%len(data) != 0 {
			tb.Fatalf("%d bytes came for %d misses", len(got), misses)
		}
	}
}

// zipf draws from half a million objects, with an exponent of 0.8.
func zipf() uint64 { return uint64(5e5 * math.Pow(rand.Float64(), 1/(1-0.8))) }

// fetched is the kinds of traffic that need a producer.
var fetched = []struct {
	name string
	draw func() uint64
}{{"misses", rand.Uint64}, {"mix", zipf}}

// BenchmarkTwoCores serves two consumers on one core and on two. Two forwarders
// that share nothing show the most that the machine gives.
func BenchmarkTwoCores(b *testing.B) {
	b.Run("hits", func(b *testing.B) { compareCores(b, func(r rig) func() { return r.consumer(b, true) }) })
	for _, traffic := range fetched {
		b.Run(traffic.name, func(b *testing.B) {
			compareCores(b, func(r rig) func() { return r.fetcher(b, traffic.draw) })
		})
	}
}

func compareCores(b *testing.B, consumerOf func(rig) (exchange func())) {
	r := newRig(b, true)
	shared := []func(){consumerOf(r), consumerOf(r)}
	apart := []func(){shared[0], consumerOf(newRig(b, true))}
	turn := func(consumers []func(), cores int) float64 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		start := time.Now()
		var running sync.WaitGroup
		for _, exchange := range consumers {
			running.Go(func() {
				for range burstsPerTurn {
					exchange()
				}
			})
		}
		running.Wait()
		return time.Since(start).Seconds()
	}
	var ratios, ceilings []float64
	for b.Loop() {
		ratios = append(ratios, turn(shared, 1)/turn(shared, 2))
		ceilings = append(ceilings, turn(apart, 1)/turn(apart, 2))
	}
	b.ReportMetric(median(ratios), "two/one")
	b.ReportMetric(median(ceilings), "two/one-apart")
}

// BenchmarkOneCore is for profiles: its times include the consumer's and the producer's.
func BenchmarkOneCore(b *testing.B) {
	for _, traffic := range fetched {
		b.Run(traffic.name, func(b *testing.B) {
			exchange := newRig(b, true).fetcher(b, traffic.draw)
			for range 4 * burstsPerTurn { // until the store is full
				exchange()
			}
			for b.Loop() {
				exchange()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*face.MaxBatch), "ns/request")
		})
	}
}
