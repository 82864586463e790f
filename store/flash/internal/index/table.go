package index

import "slices"

// table is an ordered hash table with linear probing (Amble and Knuth,
// "Ordered hash tables"). Entries are sorted by tag, each at or after its home
// slot with no gap between, so a search stops early even when the table is
// nearly full. It does not wrap around: the last entries run past the homes.
type table struct {
	slots   []Entry
	homes   int32
	entries int32
}

func (t *table) home(tag uint64) int {
	return int((tag >> (64 - tagShift - 32)) * uint64(t.homes) >> 32)
}

// run returns the bounds of the entries with this tag, or where they would go.
func (t *table) run(tag uint64) (from, to int) {
	from = t.home(tag)
	for from < len(t.slots) && !t.slots[from].empty() && t.slots[from].tag() < tag {
		from++
	}
	to = from
	for to < len(t.slots) && !t.slots[to].empty() && t.slots[to].tag() == tag {
		to++
	}
	return from, to
}

func (t *table) insert(e Entry) {
	if int64(t.entries)*8 >= int64(t.homes)*7 {
		t.resize()
	}
	_, at := t.run(e.tag())
	gap := at
	for gap < len(t.slots) && !t.slots[gap].empty() {
		gap++
	}
	t.reach(gap)
	copy(t.slots[at+1:gap+1], t.slots[at:gap])
	t.slots[at] = e
	t.entries++
}

// reach makes sure that slot i exists, without the doubling of append.
func (t *table) reach(i int) {
	if i >= len(t.slots) {
		t.slots = slices.Concat(t.slots, make([]Entry, i-len(t.slots)+4))
	}
}

func (t *table) delete(at int) {
	for at+1 < len(t.slots) && !t.slots[at+1].empty() && t.home(t.slots[at+1].tag()) <= at {
		t.slots[at] = t.slots[at+1]
		at++
	}
	t.slots[at] = Entry{}
	t.entries--
}

// trim gives memory back once the table is under 9/16 full.
func (t *table) trim() {
	if int64(t.entries)*16 < int64(t.homes-8)*9 {
		t.resize()
	}
}

// resize makes the table about 3/4 full, using all of what the allocator gives.
func (t *table) resize() {
	old := t.slots
	t.slots = slices.Grow([]Entry(nil), int(t.entries)*4/3+4)
	t.slots = t.slots[:cap(t.slots)]
	t.homes = int32(len(t.slots) - min(len(t.slots)/16, 32))
	next := 0
	for _, e := range old {
		if !e.empty() {
			next = max(next, t.home(e.tag()))
			t.reach(next)
			t.slots[next] = e
			next++
		}
	}
}
