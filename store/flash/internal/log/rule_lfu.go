package log

import (
	"hash/maphash"

	"github.com/chestore/chestore/internal/policy"
)

// lfu is TinyLFU (Einziger, Friedman and Manes) in front of the lru rule: a
// chunk displaces only one that is asked for less often.
type lfu struct {
	lru
	sketch policy.Sketch
	// seed is secret, so that nobody can choose a name that passes for a popular one.
	seed maphash.Seed
}

func newLFU() *lfu { return &lfu{sketch: policy.Sketch{Compact: true}, seed: maphash.MakeSeed()} }

func (r *lfu) key(c chunk) uint64 { return maphash.Comparable(r.seed, c) }

func (r *lfu) hit(_ *pool, c chunk) { r.sketch.Add(r.key(c)) }

func (r *lfu) offered(_ *pool, c chunk, _ int) bool {
	r.sketch.Add(r.key(c))
	return true
}

func (r *lfu) judge(p *pool, v victim, candidate chunk) verdict {
	if r.lru.judge(p, v, candidate) == keep {
		return keep
	}
	if r.sketch.Packets() > 0 && r.sketch.Count(r.key(candidate)) <= r.sketch.Count(r.key(v.first())) {
		return decline
	}
	return drop
}

// maintain sizes the sketch for the packets that the pool will hold, once
// there are enough to tell. It does so in steps, to hold the mutex briefly.
func (r *lfu) maintain(s *Store, p *pool) {
	s.mu.Lock()
	packets, bytes := p.packets, p.bytes
	if !p.indexBound && bytes > 0 {
		packets = int64(float64(packets) * max(float64(p.limit)/float64(bytes), 1))
	}
	telling := bytes > p.limit/8 || p.indexBound
	if limit := s.config.IndexLimit; limit > 0 { // the sketches together get a quarter as much again
		packets = min(packets, int64(float64(limit/4/policy.CompactSketchBytes)*float64(p.limit)/float64(s.config.Total())))
	}
	s.mu.Unlock()
	have := r.sketch.Packets() // which only this goroutine changes
	if !telling || packets <= have*3/2 && packets >= have/2 {
		return
	}
	const step = 4096
	for r.sketch.Packets() != packets {
		s.locked(func() { r.sketch.Resize(min(max(packets-r.sketch.Packets(), -step), step)) })
	}
}

func (r *lfu) bytes() int64 { return policy.CompactSketchBytes * r.sketch.Packets() }
