package flash

import (
	"hash/maphash"
	"math/bits"
)

// lfu is TinyLFU (Einziger, Friedman and Manes) in front of the lru rule: a
// chunk displaces only one that is asked for less often.
type lfu struct {
	lru
	sketch   sketch
	declined int // offers in a row
}

func (r *lfu) hit(_ *pool, c chunk) { r.sketch.add(c) }

func (r *lfu) offered(_ *pool, c chunk) bool {
	r.sketch.add(c)
	return true
}

func (r *lfu) judge(p *pool, v victim, candidate chunk) verdict {
	if r.lru.judge(p, v, candidate) == keep {
		return keep
	}
	if r.sketch.words == nil || r.sketch.count(candidate) > r.sketch.count(v.first()) {
		r.declined = 0
		return drop
	}
	// A popular chunk at the tail must not shield the unpopular ones behind it.
	if r.declined++; r.declined > patience*v.Count && p.credit > p.maxCredit()/2 {
		r.declined = 0
		return keep
	}
	return decline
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
	s.mu.Unlock()
	words, have := max(packets/packetsPerWord, 64), int64(len(r.sketch.words))
	if telling && (words > have*3/2 || words < have/2) {
		fresh := sketch{seed: maphash.MakeSeed(), words: make([]uint64, words)}
		s.locked(func() { r.sketch = fresh })
	}
}

func (r *lfu) bytes() int64 { return 8 * int64(len(r.sketch.words)) }

var (
	packetsPerWord int64 = 2
	// ageing is how many requests, for each packet held, halve all counts.
	ageing   = 16
	patience = 4
)

// sketch is a count-min sketch with 16 counters of 4 bits in a word. It halves
// its words in turn, so ageing never pauses a sketch of gigabytes.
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
	if s.added++; s.added == ageing*int(packetsPerWord) {
		s.words[s.old] = s.words[s.old] >> 1 & 0x7777777777777777
		s.added, s.old = 0, (s.old+1)%len(s.words)
	}
}
