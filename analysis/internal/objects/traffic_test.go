package objects

import (
	"math/rand/v2"
	"testing"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/model"
)

// Every chunk in these tests has this size and charge.
const chunkSize, chunkCharge = 1000, 1200

// hash spreads a number over 64 bits.
func hash(x uint64) uint64 { return rand.NewPCG(x, x^0x9e3779b97f4a7c15).Uint64() }

func single(object uint64) analysis.Request {
	key := hash(object)
	return analysis.Request{Key: key, Object: key, Size: chunkSize, Charge: chunkCharge}
}

func chunk(object uint64, segment int) analysis.Request {
	r := single(object)
	r.Key += uint64(segment) + 1
	r.Segment = uint32(segment)
	return r
}

// A source makes endless traffic.
type source func() analysis.Request

func zipf(tb testing.TB, objects uint64, exponent float64) func() uint64 {
	sampler, err := model.NewZipfSampler(objects, exponent)
	if err != nil {
		tb.Fatal(err)
	}
	rng := rand.New(rand.NewPCG(1, objects))
	return func() uint64 { return sampler.Rank(rng) }
}

func singles(pick func() uint64) source {
	return func() analysis.Request { return single(pick()) }
}

// readers takes turns among n readers, who start at different times. Each
// picks an object, reads length() chunks of it, and picks again.
func readers(n int, pick func() uint64, length func() int) source {
	type reader struct {
		object    uint64
		next, end int
	}
	all, turn := make([]reader, n), 0
	for i := range all {
		all[i] = reader{pick(), 0, 1 + length()*i/n}
	}
	return func() analysis.Request {
		turn = (turn + 1) % n
		r := &all[turn]
		if r.next == r.end {
			*r = reader{pick(), 0, length()}
		}
		r.next++
		return chunk(r.object, r.next-1)
	}
}

func always(n int) func() int { return func() int { return n } }

// oneClass returns an estimator for a store of so many chunks.
func oneClass(chunks int64) *Estimator {
	return New([]analysis.Pool{{Memory: chunks * chunkCharge}}, []analysis.Class{{Name: "all"}})
}

func feed(e *Estimator, next source, n int) {
	batch := make([]analysis.Request, 1000)
	for range n / len(batch) {
		for i := range batch {
			batch[i] = next()
		}
		e.Observe(batch)
	}
	e.Refresh()
}

// ratios feeds e, and returns what it expects of class 0 over those requests.
func ratios(e *Estimator, next source, n int) (opc, looped float64) {
	a := e.Forecast(0)
	feed(e, next, n)
	b := e.Forecast(0)
	return (b.OPC.Requests - a.OPC.Requests) / (b.Seen.Requests - a.Seen.Requests), (b.Looped - a.Looped) / (b.Reads - a.Reads)
}
