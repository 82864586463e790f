package objects

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/internal/prefetch"
)

const (
	// maxStretches keeps the sample within 3.5 MiB, and its positions in 16 bits.
	maxStretches = 44_000
	// maxSingles is the most unsegmented objects sampled in a class. They are
	// alike in size, so more would add little but time spent waiting for memory.
	maxSingles = 24_000
)

// sample is a hash table of stretches, by object and level.
type sample struct {
	stretches []stretch
	// slots holds positions in stretches plus 1, by linear probing. The
	// multiplier is random, so that no choice of names makes probes long.
	slots      []uint16
	multiplier uint64
	singles    [math.MaxUint8 + 1]uint16 // stretches of level 0, by class
}

func (t *sample) home(object uint64, level uint8) int {
	return int((object+uint64(level))*t.multiplier>>40) & (len(t.slots) - 1)
}

func (t *sample) find(object uint64, level uint8) *stretch {
	if len(t.slots) == 0 {
		return nil
	}
	for i := t.home(object, level); t.slots[i] != 0; i = (i + 1) & (len(t.slots) - 1) {
		if s := &t.stretches[t.slots[i]-1]; s.object == object && s.level == level {
			return s
		}
	}
	return nil
}

// expect makes it quicker to find the stretches of some requests next, since their waits for memory overlap.
func (t *sample) expect(requests []*analysis.Request) {
	if len(t.slots) == 0 {
		return
	}
	for _, r := range requests {
		prefetch.Row(&t.slots[t.home(r.Object, levelOf(r))])
	}
	for _, r := range requests {
		if position := t.slots[t.home(r.Object, levelOf(r))]; position != 0 {
			prefetch.Row(&t.stretches[position-1])
		}
	}
}

// neighbour returns the next stretch of s's object in a direction, +1 or −1. A
// node in a peer group may own nothing of the levels in between.
func (t *sample) neighbour(s *stretch, direction int) *stretch {
	const reach = 4
	for i := 1; i <= reach && int(s.level)+i*direction > 0; i++ {
		if next := t.find(s.object, uint8(int(s.level)+i*direction)); next != nil && next.weight > 0 {
			return next
		}
	}
	return nil
}

func (t *sample) add(s stretch) *stretch {
	n := len(t.stretches)
	if n == cap(t.stretches) {
		t.stretches = append(make([]stretch, 0, min(max(64, 2*n), maxStretches)), t.stretches...)
		t.slots = make([]uint16, min(max(512, 16*n), 1<<17))
		t.multiplier = rand.Uint64() | 1
		t.reindex()
	}
	t.stretches = append(t.stretches, s)
	t.index(n)
	return &t.stretches[n]
}

func (t *sample) index(position int) {
	s := &t.stretches[position]
	i := t.home(s.object, s.level)
	for t.slots[i] != 0 {
		i = (i + 1) & (len(t.slots) - 1)
	}
	t.slots[i] = uint16(position + 1)
	if s.level == 0 {
		t.singles[s.class]++
	}
}

func (t *sample) reindex() {
	clear(t.slots)
	clear(t.singles[:])
	for i := range t.stretches {
		t.index(i)
	}
}

// filter drops the stretches for which keep, which may change them, is false.
func (t *sample) filter(keep func(*stretch) bool) {
	n := 0
	for i := range t.stretches {
		if keep(&t.stretches[i]) {
			t.stretches[n] = t.stretches[i]
			n++
		}
	}
	t.stretches = t.stretches[:n]
	t.reindex()
}

// largestClass returns the class with the most stretches.
func (t *sample) largestClass() uint8 {
	var counts [math.MaxUint8 + 1]int
	for i := range t.stretches {
		counts[t.stretches[i].class]++
	}
	return uint8(slices.Index(counts[:], slices.Max(counts[:])))
}

// room is the factor by which a class's part of the sample could grow.
func (t *sample) room(class uint8) float64 {
	return min(maxStretches/float64(1+len(t.stretches)), maxSingles/float64(1+t.singles[class]))
}
