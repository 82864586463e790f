package workload

import (
	"fmt"
	"math/rand/v2"
	"time"
)

// maxReaders bounds the mean number of paced readers, and so the memory.
const maxReaders = 1e6

// Generator is the endless [Source] of a [Spec].
type Generator struct {
	rng        *rand.Rand
	catalogues []catalogue
	cumulative []float64 // the classes' weights among readers, summed in order
	gap        float64   // the mean number of seconds between readers
	arrival    time.Duration
	readers    readerHeap
}

// New starts a workload at time 0, with no reader under way.
func New(spec Spec) (*Generator, error) {
	spec, err := spec.Resolve()
	if err != nil {
		return nil, err
	}
	g := &Generator{rng: rand.New(rand.NewPCG(spec.Seed, 0)), gap: 1 / spec.Arrivals}
	var weights, stays float64
	for _, class := range spec.Classes {
		c, err := newCatalogue(class, int64(spec.Chunk))
		if err != nil {
			return nil, fmt.Errorf("class %q: %w", class.Name, err)
		}
		bytes, stay := c.meanReader()
		weights += class.Share / bytes
		stays += class.Share / bytes * stay
		g.catalogues, g.cumulative = append(g.catalogues, c), append(g.cumulative, weights)
	}
	// Little's law gives the mean number of readers.
	if readers := spec.Arrivals * stays / weights; readers > maxReaders {
		return nil, fmt.Errorf("%g arrivals a second make about %.2g readers at once, and the limit is %g: lower arrivals", spec.Arrivals, readers, maxReaders)
	}
	return g, nil
}

// Classes implements [Source].
func (g *Generator) Classes() []string {
	names := make([]string, len(g.catalogues))
	for i := range names {
		names[i] = g.catalogues[i].Name
	}
	return names
}

// Next implements [Source]. It never fails.
func (g *Generator) Next() (Request, error) { return g.draw(), nil }

func (g *Generator) draw() Request {
	if len(g.readers) == 0 || g.arrival < g.readers[0].next.Time {
		r := g.arrive()
		if r.stop == 0 {
			return r.next
		}
		g.readers.push(r)
	}
	r := &g.readers[0]
	request := r.next
	if request.Segment < r.stop {
		r.next.seek(request.Segment + 1)
		r.next.Time += r.pace
	} else {
		last := len(g.readers) - 1
		*r, g.readers = g.readers[last], g.readers[:last]
	}
	g.readers.sink()
	return request
}

func (g *Generator) arrive() reader {
	class := 0
	if last := len(g.cumulative) - 1; last > 0 {
		for u := g.rng.Float64() * g.cumulative[last]; class < last && u >= g.cumulative[class]; {
			class++
		}
	}
	r := g.catalogues[class].newReader(g.rng)
	r.next.Time, r.next.Class = g.arrival, class
	g.arrival += seconds(g.rng.ExpFloat64() * g.gap)
	return r
}

// readerHeap has the reader whose request is due first on top. It does without
// container/heap, which would allocate for each reader.
type readerHeap []reader

func (h *readerHeap) push(r reader) {
	*h = append(*h, r)
	for i := len(*h) - 1; i > 0 && h.swapIfEarlier(i, (i-1)/2); {
		i = (i - 1) / 2
	}
}

// sink puts the top reader where it belongs.
func (h readerHeap) sink() {
	for child := 1; child < len(h); child = 2*child + 1 {
		if child+1 < len(h) && h[child+1].next.Time < h[child].next.Time {
			child++
		}
		if !h.swapIfEarlier(child, (child-1)/2) {
			return
		}
	}
}

func (h readerHeap) swapIfEarlier(child, parent int) bool {
	earlier := h[child].next.Time < h[parent].next.Time
	if earlier {
		h[child], h[parent] = h[parent], h[child]
	}
	return earlier
}
