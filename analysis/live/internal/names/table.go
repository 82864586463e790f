package names

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

// entry is what is known of one name. A slot whose last is 0 is empty.
type entry struct {
	key            uint64
	last           int64   // the time of the latest request
	weight         float32 // how many requests the first one counted stands for
	before, during uint16  // requests in the previous and the current epoch
}

const (
	entryBytes = 24
	minSlots   = 256
)

// Past is what the table knew of a name when a request for it came.
type Past struct {
	// Gap is the time since the previous request, or 0 if none is known.
	Gap int64
	// Count is the number of requests in both epochs, Recent in the current one.
	Count, Recent uint32
	// Weight is how many requests the first of those stands for. If Count is
	// 0, it is the weight of the request that Gap reaches back to.
	Weight float32
}

// Table is a sample of the names asked for.
type Table struct {
	slots    []entry // open addressing with linear probing
	used     int
	maxSlots int
	clock    int64
	weight   float32 // an unknown name is admitted with probability 1/weight
	odds     uint64  // the same as a bound on a uniform 63-bit number
	// Keys come from outside, so their places depend on secrets. Nothing else
	// does: every random choice is a function of key and clock.
	salt, multiplier uint64
}

// New returns an empty table that grows to at most maxBytes.
func New(maxBytes int) *Table {
	t := &Table{slots: make([]entry, minSlots), salt: rand.Uint64(), multiplier: rand.Uint64() | 1}
	t.setWeight(1)
	t.Limit(maxBytes)
	return t
}

// Clock is the number of requests so far.
func (t *Table) Clock() int64 { return t.clock }

// Weight is how many requests a newly admitted one stands for.
func (t *Table) Weight() float64 { return float64(t.weight) }

// Bytes is the memory in use.
func (t *Table) Bytes() int { return len(t.slots) * entryBytes }

// Request records a request and returns what preceded it.
func (t *Table) Request(key uint64) Past {
	t.clock++
	e := t.find(key)
	if e.last == 0 {
		t.admit(e, key)
		return Past{}
	}
	past := Past{t.clock - e.last, uint32(e.before) + uint32(e.during), uint32(e.during), e.weight}
	if past.Count == 0 {
		e.weight = 1 // already held, so this request is counted for certain
	}
	if e.during < math.MaxUint16 {
		e.during++
	}
	e.last = t.clock
	return past
}

// find returns the entry of key, or the empty slot where it belongs.
func (t *Table) find(key uint64) *entry {
	for i := t.home(key); ; {
		if e := &t.slots[i]; e.key == key || e.last == 0 {
			return e
		}
		if i++; i == len(t.slots) {
			i = 0
		}
	}
}

func (t *Table) home(key uint64) int {
	high, low := bits.Mul64(key^t.salt, t.multiplier)
	slot, _ := bits.Mul64((high^low)*golden, uint64(len(t.slots)))
	return int(slot)
}

func (t *Table) admit(slot *entry, key uint64) {
	if scramble(uint64(t.clock))>>1 >= t.odds {
		return
	}
	*slot = entry{key: key, last: t.clock, weight: t.weight, during: 1}
	if t.used++; t.used > room(len(t.slots)) {
		t.makeRoom()
	}
}

func (t *Table) setWeight(weight float32) {
	t.weight = weight
	t.odds = uint64((1 << 63) / float64(weight))
}

// room is how many entries fit in so many slots before probing gets slow.
func room(slots int) int { return slots / 4 * 3 }

const golden = 0x9e3779b97f4a7c15 // 2^64 divided by the golden ratio

// scramble maps consecutive numbers to ones that pass for random (SplitMix64).
func scramble(x uint64) uint64 {
	x *= golden
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
