package log

import (
	"cmp"

	"github.com/chestore/chestore/internal/policy"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash/internal/format"
	"github.com/chestore/chestore/store/flash/internal/index"
)

const (
	// amplification is how many bytes may be written for each byte offered.
	amplification = 1.45
	// young is the part of a lap during which a record's hits do not count.
	young = 0.375
)

// rule is a policy as far as a log can follow it. Records reach the tail in
// the order written; there a rule drops them, has them copied to the head, or
// declines the offer that wants their room. All but maintain run under the mutex.
type rule interface {
	// hit notes a request that was served, from either tier.
	hit(p *pool, c chunk)
	// offered notes a chunk that was fetched, and reports whether it may be stored.
	offered(p *pool, c chunk, size int) bool
	judge(p *pool, v victim, candidate chunk) verdict
	// maintain does slow work, on the writer's goroutine.
	maintain(s *Store, p *pool)
	// bytes is the RAM that grows with the content.
	bytes() int64
}

// inPlaceOf is the policy that flash follows in place of one, or nothing if that is unknown.
func inPlaceOf(p store.Policy) store.Policy {
	kind, _ := policy.Named(string(cmp.Or(p, store.LRU)))
	return store.Policy(kind.OnFlash)
}

func newRule(p store.Policy) rule {
	switch p {
	case store.OPC:
		return new(opc)
	case store.LFU:
		return newLFU()
	}
	return lru{}
}

// victim is the extent at a log's tail, and the part of it that is still held.
type victim struct {
	format.Extent
	index.Entry
}

// first is the victim's lowest chunk that is held.
func (v victim) first() chunk {
	return chunk{v.Object, v.First - v.First%format.Span + v.Mask().First()}
}

type verdict uint8

const (
	drop verdict = iota
	keep
	decline
	wait // for the write budget; never a rule's verdict
)

// earn grants the writes that an offer pays for. Credit can be saved up to a
// limit, for stretches of the log where much deserves keeping.
func (p *pool) earn(size int) {
	most := p.maxCredit()
	p.credit = min(max(p.credit, -most)+int64(amplification*float64(size)), most)
}

func (p *pool) maxCredit() int64 { return p.lap() / 32 }

// lru gives records that were hit another lap. When more were hit than there
// is credit to copy, it asks for more hits, so that the hottest are kept.
type lru struct{}

func (lru) hit(*pool, chunk)               {}
func (lru) offered(*pool, chunk, int) bool { return true }
func (lru) maintain(*Store, *pool)         {}
func (lru) bytes() int64                   { return 0 }

func (lru) judge(p *pool, v victim, _ chunk) verdict {
	needed := [index.MaxHits + 1]int64{1: p.maxCredit() / 4, 2: p.maxCredit() / 8}
	if v.Hits() > 0 && p.credit > needed[v.Hits()] {
		return keep
	}
	return drop
}
