package names

import "math"

// Batch is the most requests that [Table.Request] takes at once.
const Batch = 64

// minGroups leaves a full table room for one more batch.
const minGroups = 4 * Batch / groupSlots * 2

// Past is what the table knew of a name when a request for it came.
type Past struct {
	// Gap is the time since the previous request, or 0 if none is known.
	Gap int64
	// Weight is how many requests the first one counted stands for. If none is
	// counted, it is the weight of the request that Gap reaches back to.
	Weight float32
	// Before and During count the requests in the previous and current epoch.
	Before, During uint16
}

// Table is a sample of the names asked for. Every random choice that decides
// its contents is a function of key and clock, so results are reproducible.
type Table struct {
	slots     slots
	maxGroups int
	clock     int64
	unknown   int64
	weight    float32 // an unknown name is admitted with probability 1/weight
	odds      uint64  // the same as a bound on a uniform 63-bit number
}

// New returns an empty table that grows to at most maxBytes.
func New(maxBytes int) *Table {
	t := &Table{slots: newSlots(minGroups)}
	t.setWeight(1)
	t.Limit(maxBytes)
	return t
}

// Clock is the number of requests so far.
func (t *Table) Clock() int64 { return t.clock }

// Unknown is how many of them were for names that the table did not hold.
func (t *Table) Unknown() int64 { return t.unknown }

// Weight is how many requests a newly admitted one stands for.
func (t *Table) Weight() float64 { return float64(t.weight) }

// Request records a request for each key in turn, and what preceded it in pasts.
func (t *Table) Request(keys []uint64, pasts *[Batch]Past) {
	var places [Batch]place
	t.slots.expect(keys, &places)
	for i, key := range keys {
		t.clock++
		e := t.slots.find(key, places[i])
		if e == nil {
			pasts[i] = Past{}
			t.unknown++
			if scramble(key+uint64(t.clock))>>1 < t.odds {
				t.slots.insert(entry{key: key, last: t.clock, weight: t.weight, during: 1}, places[i])
			}
			continue
		}
		pasts[i] = Past{t.clock - e.last, e.weight, e.before, e.during}
		if e.before|e.during == 0 {
			e.weight = 1 // already held, so this request is counted for certain
		}
		if e.during < math.MaxUint16 {
			e.during++
		}
		e.last = t.clock
	}
	t.makeRoom()
}

func (t *Table) setWeight(weight float32) {
	t.weight = weight
	t.odds = uint64((1 << 63) / float64(weight))
}

const golden = 0x9e3779b97f4a7c15 // 2^64 divided by the golden ratio

// scramble maps consecutive numbers to ones that pass for random (SplitMix64).
func scramble(x uint64) uint64 {
	x *= golden
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
