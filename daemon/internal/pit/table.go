package pit

import (
	"crypto/sha256"
	"slices"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/tlv"
)

const (
	// unitBytes is how much of an Interest counts as one entry in the limits.
	unitBytes = 256
	// spareEntries is how many removed entries are kept for reuse.
	spareEntries = 4096
)

// Limits bound the waiting faces' records. A long Interest counts as several.
type Limits struct{ Total, PerFace int }

// Table is the PIT.
type Table struct {
	Limits Limits

	// buckets chain the entries by their names' hashes. Their number is a power of two.
	buckets   []*Entry
	deadlines deadlines
	spare     []*Entry

	used int
	// byFace has each face's part of used, but for the latest face, which is likely to be the next too.
	byFace     map[*face.Face]int
	latest     *face.Face
	latestUsed int
	// prefixes counts the CanBePrefix entries by their number of components,
	// and digests those with an implicit digest. Data is tried against neither
	// kind while there is none.
	prefixes []int
	digests  int
	scratch  []byte
}

// New returns an empty table.
func New() *Table {
	return &Table{buckets: make([]*Entry, 256), byFace: map[*face.Face]int{}}
}

// Len is the number of entries.
func (t *Table) Len() int { return len(t.deadlines) }

// Find is the entry that an Interest would join, or nil.
func (t *Table) Find(i *ndn.Interest, key Key) *Entry {
	for e := *t.bucket(key); e != nil; e = e.chain {
		if e.Key == key && e.CanBePrefix == i.CanBePrefix && e.MustBeFresh == i.MustBeFresh && e.Name.Equal(i.Name) {
			return e
		}
	}
	return nil
}

// Match appends the entries that a Data satisfies.
func (t *Table) Match(found []*Entry, data *ndn.Data, key Key, wire []byte) []*Entry {
	found = t.named(found, data.Name, key, asName)
	rest := data.Name
	for n := 1; n < min(data.Components(), len(t.prefixes)); n++ {
		_, rest = rest.First()
		if t.prefixes[n] > 0 {
			prefix := data.Name[:len(data.Name)-len(rest)]
			found = t.named(found, prefix, KeyOf(prefix), asPrefix)
		}
	}
	if t.digests > 0 {
		digest := sha256.Sum256(wire)
		t.scratch = tlv.Append(append(t.scratch[:0], data.Name...), ndn.ImplicitDigest, digest[:])
		found = t.named(found, t.scratch, KeyOf(t.scratch), asFullName)
	}
	return found
}

// relation is what a name is to a Data.
type relation uint8

const (
	asName relation = iota
	asPrefix
	asFullName // with the Data's own digest
)

func (t *Table) named(found []*Entry, name ndn.Name, key Key, as relation) []*Entry {
	for e := *t.bucket(key); e != nil; e = e.chain {
		if e.Key == key && e.hasDigest() == (as == asFullName) && (as != asPrefix || e.CanBePrefix) && e.Name.Equal(name) {
			found = append(found, e)
		}
	}
	return found
}

// Add makes an entry for an Interest that has none. Give it an [In] and
// [Table.Schedule] it next.
func (t *Table) Add(i *ndn.Interest, key Key) *Entry {
	var e *Entry
	if last := len(t.spare) - 1; last >= 0 {
		e, t.spare = t.spare[last], t.spare[:last]
	} else {
		e = newEntry()
	}
	target, _ := i.Target()
	e.Name, e.CanBePrefix, e.MustBeFresh = append(e.Name[:0], i.Name...), i.CanBePrefix, i.MustBeFresh
	e.Key, e.targetLen, e.components = key, len(target), i.Components()
	if 2*t.Len() >= len(t.buckets) {
		t.buckets = make([]*Entry, 2*len(t.buckets))
		for _, held := range t.deadlines {
			t.chain(held.entry)
		}
	}
	t.chain(e)
	t.deadlines.add(e)
	t.tally(e, 1)
	return e
}

func (t *Table) tally(e *Entry, change int) {
	if e.hasDigest() {
		t.digests += change
	} else if e.CanBePrefix {
		for len(t.prefixes) <= e.components {
			t.prefixes = append(t.prefixes, 0)
		}
		t.prefixes[e.components] += change
	}
}

// Remove drops an entry with all its records.
func (t *Table) Remove(e *Entry) {
	for len(e.In) > 0 {
		t.Leave(e, &e.In[len(e.In)-1])
	}
	t.unchain(e)
	t.tally(e, -1)
	t.deadlines.remove(e)
	if len(t.spare) < spareEntries && cap(e.Name) <= unitBytes && cap(e.In) <= 4 {
		clear(e.Out)
		e.Out, e.State, e.Backoff, e.Repeats, e.chain = e.Out[:0], Arrived, 0, 0, nil
		t.spare = append(t.spare, e)
	}
}

func (t *Table) bucket(key Key) **Entry { return &t.buckets[key&Key(len(t.buckets)-1)] }

func (t *Table) chain(e *Entry) {
	head := t.bucket(e.Key)
	e.chain, *head = *head, e
}

func (t *Table) unchain(e *Entry) {
	link := t.bucket(e.Key)
	for *link != e {
		link = &(*link).chain
	}
	*link = e.chain
}

func weightOf(size int) int { return 1 + size/unitBytes }

// usedBy is a face's part of used, until the next call.
func (t *Table) usedBy(f *face.Face) *int {
	if f != t.latest {
		t.turnTo(f)
	}
	return &t.latestUsed
}

func (t *Table) turnTo(f *face.Face) {
	if t.latestUsed > 0 {
		t.byFace[t.latest] = t.latestUsed
	} else {
		delete(t.byFace, t.latest)
	}
	t.latest, t.latestUsed = f, t.byFace[f]
}

// Room reports whether a face may wait for one more Interest of the given
// size, by its own limit and by the table's. A face may never hold more than
// is left free, so however many faces flood the table, a modest one finds room.
func (t *Table) Room(f *face.Face, size int) (forFace, inTable bool) {
	would := *t.usedBy(f) + weightOf(size)
	return would <= t.Limits.PerFace, would <= t.Limits.Total-t.used
}

// Join adds a record for a face that waits with an Interest of the given size.
func (t *Table) Join(e *Entry, f *face.Face, size int) *In {
	weight := weightOf(size)
	t.used += weight
	*t.usedBy(f) += weight
	e.In = slices.Grow(e.In, 1)[:len(e.In)+1] // a record that has left has been reset
	in := &e.In[len(e.In)-1]
	in.Face, in.weight = f, uint8(weight)
	return in
}

// Leave drops one of an entry's records. The later ones move up.
func (t *Table) Leave(e *Entry, in *In) {
	t.used -= int(in.weight)
	*t.usedBy(in.Face) -= int(in.weight)
	last := len(e.In) - 1
	i := last
	for &e.In[i] != in {
		i--
	}
	if i < last {
		copy(e.In[i:], e.In[i+1:])
		e.In[last].Wire = nil // it is now that of the record before
	}
	e.In[last].reset()
	e.In = e.In[:last]
}

// Entries lists all entries. Removing one leaves the others valid.
func (t *Table) Entries() []*Entry {
	entries := make([]*Entry, len(t.deadlines))
	for i := range entries {
		entries[i] = t.deadlines[i].entry
	}
	return entries
}

// Schedule makes an entry due at retry, or when one of its askers expires if that is sooner.
func (t *Table) Schedule(e *Entry, retry Instant) {
	for i := range e.In {
		retry = min(retry, e.In[i].Expiry)
	}
	t.deadlines.put(deadline{retry, e}, e.place)
}

// Due is an entry whose time has come, or nil.
func (t *Table) Due(now Instant) *Entry {
	if len(t.deadlines) == 0 || t.deadlines[0].at > now {
		return nil
	}
	return t.deadlines[0].entry
}
