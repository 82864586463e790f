package log

import (
	"hash/maphash"
	"math/bits"
)

// lfu is TinyLFU (Einziger, Friedman and Manes) in front of the lru rule: a
// chunk displaces only one that is asked for less often.
type lfu struct {
	lru
	sketch sketch
}

func (r *lfu) hit(_ *pool, c chunk) { r.sketch.add(c) }

func (r *lfu) offered(_ *pool, c chunk, _ int) bool {
	r.sketch.add(c)
	return true
}

func (r *lfu) judge(p *pool, v victim, candidate chunk) verdict {
	if r.lru.judge(p, v, candidate) == keep {
		return keep
	}
	if r.sketch.words != nil && r.sketch.count(candidate) <= r.sketch.count(v.first()) {
		return decline
	}
	return drop
}

// maintain sizes the sketch for the packets that the pool will hold, once
// there are enough to tell. It starts afresh if that changes much.
func (r *lfu) maintain(s *Store, p *pool) {
	s.mu.Lock()
	packets, bytes := p.packets, p.bytes
	if !p.indexBound && bytes > 0 {
		packets = int64(float64(packets) * max(float64(p.limit)/float64(bytes), 1))
	}
	telling := bytes > p.limit/8 || p.indexBound
	if limit := s.config.IndexLimit; limit > 0 { // the sketches together get a quarter as much again
		packets = min(packets, int64(float64(limit)/4/8*float64(p.limit)/float64(Total(s.config))))
	}
	s.mu.Unlock()
	words, have := max(packets, 64), int64(len(r.sketch.words))
	if telling && (words > have*3/2 || words < have/2) {
		fresh := sketch{seed: maphash.MakeSeed(), words: make([]uint64, words)}
		s.locked(func() { r.sketch = fresh })
	}
}

func (r *lfu) bytes() int64 { return 8 * int64(len(r.sketch.words)) }

// ageing is how many requests, for each packet held, halve all counts.
const ageing = 24

// sketch is a count-min sketch with a word of 16 counters for each packet. It halves
// its words in turn, so ageing never pauses a sketch of gigabytes. That of the memory
// tier is more exact, but at 32 bytes a packet it would outweigh the index.
type sketch struct {
	seed       maphash.Seed
	words      []uint64
	added, old int // requests since a word was halved; the next to halve
}

type counter struct {
	word  *uint64
	shift uint64
}

func (c counter) value() uint64 { return *c.word >> c.shift & 15 }

func (s *sketch) counters(c chunk) (counters [4]counter, least uint64) {
	h := maphash.Comparable(s.seed, c)
	least = 15
	for i := range counters {
		word, fraction := bits.Mul64(h, uint64(len(s.words)))
		counters[i] = counter{&s.words[word], fraction >> 60 * 4}
		least = min(least, counters[i].value())
		h = bits.RotateLeft64(h, 29) * 0x9e3779b97f4a7c15
	}
	return counters, least
}

func (s *sketch) count(c chunk) uint64 {
	_, least := s.counters(c)
	return least
}

func (s *sketch) add(c chunk) {
	if s.words == nil {
		return
	}
	counters, least := s.counters(c)
	for _, k := range counters {
		if least < 15 && k.value() == least {
			*k.word += 1 << k.shift
		}
	}
	if s.added++; s.added == ageing {
		s.words[s.old] = s.words[s.old] >> 1 & 0x7777777777777777
		s.added, s.old = 0, (s.old+1)%len(s.words)
	}
}
