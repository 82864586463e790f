package policy

import (
	"unsafe"

	"github.com/chestore/chestore/internal/dense"
)

const (
	// agePeriod is how many requests, per packet held, pass between halvings.
	agePeriod = 24
	// packetsPerBlock gives each packet 56 counters. With half as many, the
	// names that a period brings from a vast catalogue drown the counts that matter.
	packetsPerBlock = 2
	sketchOverhead  = int(unsafe.Sizeof(block{})) / packetsPerBlock
	leastBlocks     = 16

	compaction = 4
	// CompactSketchBytes is what a compact sketch takes for each packet.
	CompactSketchBytes = int64(sketchOverhead / compaction)

	maxCount        = 15
	countersPerName = 4
)

// block is a cache line of 4-bit counters, which has all those of a name.
type block struct {
	words [7]uint64
	// age is the sketch's when the counters were last halved. Each block catches
	// up when it is next used, so that ageing never pauses the store.
	age uint64
}

// Sketch estimates how often names were lately asked for: a count-min sketch
// that grows and shrinks with its pool, as a linear hash table of blocks.
type Sketch struct {
	// Compact gives each packet a quarter of the counters, in [CompactSketchBytes]. It is for
	// the flash tier, whose index takes less than a full sketch would.
	Compact bool

	blocks   dense.Array[block]
	packets  int64
	requests int64 // since the last halving
	age      uint64
}

// Resize follows a change in the number of packets, in a time that is proportional to it.
func (s *Sketch) Resize(change int64) {
	s.packets += change
	blocks := s.packets / packetsPerBlock
	if s.Compact {
		blocks /= compaction
	}
	followPool(&s.blocks, blocks)
}

// Packets is the sum of those changes.
func (s *Sketch) Packets() int64 { return s.packets }

// followPool gives a linear hash table about so many rows. A new row starts as a copy of
// the one that it splits. One that is dropped takes its contents along, so there is slack.
func followPool[Row any](table *dense.Array[Row], rows int64) {
	want := uint32(rows) + leastBlocks
	for table.Len() < want {
		var split Row
		if n := table.Len(); n > 0 {
			split = *table.At(dense.SplitRow(n))
		}
		table.Push(split)
	}
	for table.Len() > want+leastBlocks {
		table.Pop()
	}
}

// counter is the place of one counter in a block.
type counter uint8

func (b *block) get(c counter) uint64 { return b.words[c>>4] >> (c & 15 * 4) & maxCount }

// find returns a name's counters, and the least of them.
func (s *Sketch) find(hash uint64) (b *block, counters [countersPerName]counter, least uint64) {
	if s.blocks.Len() == 0 {
		s.Resize(0)
	}
	b = s.blocks.At(dense.LinearRow(uint32(hash), s.blocks.Len()))
	for b.age = max(b.age+4, s.age) - 4; b.age < s.age; b.age++ { // four halvings leave nothing
		for i, w := range b.words {
			b.words[i] = w >> 1 & 0x7777_7777_7777_7777
		}
	}
	least = maxCount
	bits := hash * 0x9e3779b97f4a7c15
	bits ^= bits >> 32
	for i := range counters {
		counters[i] = counter(bits & 0xffff * uint64(16*len(b.words)) >> 16)
		bits >>= 16
		least = min(least, b.get(counters[i]))
	}
	return b, counters, least
}

// Count is how often the name with a hash was lately asked for.
func (s *Sketch) Count(hash uint64) uint64 {
	_, _, least := s.find(hash)
	return least
}

// Add counts a request, and returns the name's count. Only the least counters
// rise, as the others owe the rest to other names.
func (s *Sketch) Add(hash uint64) uint64 {
	s.requests++
	if s.requests > agePeriod*s.packets {
		s.requests = 0
		s.age++
	}
	b, counters, least := s.find(hash)
	if least == maxCount {
		return least
	}
	for _, c := range counters {
		if b.get(c) == least {
			b.words[c>>4] += 1 << (c & 15 * 4)
		}
	}
	return least + 1
}
