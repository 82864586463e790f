package store

import (
	"testing"

	"github.com/chestore/chestore/ndn"
)

// cache is a store with an origin behind it, and room for a number of chunks.
type cache struct {
	*Store
	t *testing.T
}

// file is an object at the origin. One of 0 chunks has no FinalBlockId.
type file struct {
	name   ndn.Name
	chunks int
}

// Packets of these tests all take a slot of this size.
const testPacket = 1000

func packetOf(name ndn.Name, final ndn.Component) (wire []byte, d ndn.Data) {
	d = ndn.Data{Name: name, FinalBlock: final, Content: make([]byte, testPacket-60-len(name))}
	return d.Append(nil, ndn.DigestSigner{}), d
}

func newCache(t *testing.T, policy Policy, chunks int) cache {
	s := newStore(t, policy, 0)
	s.Resize([]int64{int64(chunks * s.Charge(testPacket))})
	return cache{s, t}
}

func newFile(prefix string, i, chunks int) file { return file{numbered(prefix, i), chunks} }

func (f file) segment(n int) ndn.Name { return f.name.AppendNumber(ndn.Segment, uint64(n)) }

func (f file) final() (c ndn.Component) {
	if f.chunks > 0 {
		_, c = f.segment(f.chunks - 1).Last()
	}
	return c
}

// lookUp asks for a name, and tells the policy if it hits.
func (c cache) lookUp(name ndn.Name) bool {
	var hit [1]Hit
	found := c.Find(start, &ndn.Interest{Name: name}, &hit[0]) == Found
	if found {
		c.Touch(hit[:])
	}
	return found
}

func (c cache) fetch(name ndn.Name, final ndn.Component) {
	wire, d := packetOf(name, final)
	c.Insert(start, wire, &d, 0)
}

// get asks for a name, fetches it if need be, and returns 1 for a hit.
func (c cache) get(name ndn.Name, final ndn.Component) int {
	if c.lookUp(name) {
		return 1
	}
	c.fetch(name, final)
	return 0
}

// read gets the segments from one to before another, and returns the hits.
func (c cache) read(f file, from, to int) (hits int) {
	for n := from; n < to; n++ {
		hits += c.get(f.segment(n), f.final())
	}
	return hits
}

// held counts the segments of a range in the store, and leaves no trace.
func (c cache) held(f file, from, to int) (held int) {
	for n := from; n < to; n++ {
		if c.Find(start, &ndn.Interest{Name: f.segment(n)}, new(Hit)) == Found {
			held++
		}
	}
	return held
}

// churn gets objects of one chunk that are never asked for again.
func (c cache) churn(objects int) {
	for range objects {
		c.fetch(numbered("churn", int(c.Evictions())+int(c.Usage(0).Packets)), ndn.Component{})
	}
}

func (c cache) expect(what string, got, least, most int) {
	c.t.Helper()
	if got < least || got > most {
		c.t.Errorf("%s: %d, want %d to %d", what, got, least, most)
	}
}
