package store

import (
	"hash/maphash"

	"github.com/chestore/chestore/internal/dense"
	"github.com/chestore/chestore/ndn"
)

// The exact-name index is a linear hash table: it gains or loses one bucket at
// a time, so it is never rebuilt and its size follows the packets exactly.

const bucketsPerPacket = 2

func (t *table) hash(name ndn.Name) uint32 { return uint32(maphash.Bytes(t.seed, name)) }

// bucket is where the chain for a hash starts. There must be a bucket.
func (t *table) bucket(hash uint32) *ref { return t.buckets.At(dense.LinearRow(hash, t.buckets.Len())) }

// exact finds the packet of a name, or none.
func (t *table) exact(name ndn.Name) packet { return t.hashed(name, t.hash(name)) }

func (t *table) hashed(name ndn.Name, hash uint32) packet {
	if t.buckets.Len() == 0 {
		return packet{}
	}
	p := t.packet(t.withHash(*t.bucket(hash), hash))
	for p.ref != 0 && !name.Equal(p.nameIn(p.wire)) {
		p = t.packet(t.withHash(p.chain, hash))
	}
	return p
}

// withHash follows a chain from r to the first row with a hash, or to 0.
func (t *table) withHash(r ref, hash uint32) ref {
	for r != 0 {
		e := t.entries.At(r)
		if e.hash == hash {
			break
		}
		r = e.chain
	}
	return r
}

// linkTo is the bucket or chain field that refers to r.
func (t *table) linkTo(r ref) *ref {
	link := t.bucket(t.entries.At(r).hash)
	for *link != r {
		link = &t.entries.At(*link).chain
	}
	return link
}

func (t *table) hashInsert(r ref) {
	for t.buckets.Len() < bucketsPerPacket*t.entries.Len() {
		n := t.buckets.Len()
		t.buckets.Push(0)
		if n > 0 {
			from := t.buckets.At(dense.SplitRow(n))
			chain := *from
			*from = 0
			t.rehash(chain)
		}
	}
	t.file(r)
}

// file puts a row at the end of its chain. The oldest, which is evicted first, is then found first.
func (t *table) file(r ref) {
	e := t.entries.At(r)
	link := t.bucket(e.hash)
	for *link != 0 {
		link = &t.entries.At(*link).chain
	}
	*link, e.chain = r, 0
}

// shrinkBuckets leaves some slack, so that replacing a packet moves no bucket.
func (t *table) shrinkBuckets() {
	for t.buckets.Len() > bucketsPerPacket*t.entries.Len()+1024 {
		chain := *t.buckets.At(t.buckets.Len())
		t.buckets.Pop()
		t.rehash(chain)
	}
}

// rehash files each packet of a detached chain in its bucket.
func (t *table) rehash(chain ref) {
	for chain != 0 {
		next := t.entries.At(chain).chain
		t.file(chain)
		chain = next
	}
}
