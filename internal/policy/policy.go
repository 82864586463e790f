// Package policy decides which item a cache gives up next. The memory tier, the
// shadow caches and the planner all run this code.
//
// A policy sees keys, sizes and the numbers of objects: no packets, locks or
// clocks. Its owner, the [Host], keeps the items in rows numbered from 1, and
// calls one method at a time.
//
// To add a policy, write a file with a type that implements [Policy], and add a
// line to [Kinds].
package policy

import (
	"math"
	"slices"
)

// Kind is a way of choosing.
type Kind struct {
	Name string
	// Overhead is the bytes that it spends on each item.
	Overhead int
	// OnFlash is the kind that the flash tier follows in its place. A log can follow only some.
	OnFlash string
	// New returns a policy for one pool. Pools may share their rows.
	New func(*Rows) Policy
}

// Kinds has the default first.
var Kinds = [...]Kind{
	{"lru", linkBytes, "lru", newLRU},
	{"opc", opcOverhead, "opc", newOPC},
	{"lfu", linkBytes + sketchOverhead, "lfu", newLFU},
	{"s3fifo", linkBytes + markBytes + ghostOverhead, "lru", newS3FIFO},
	{"arc", linkBytes + markBytes + 2*ghostOverhead, "lru", newARC},
	{"tinylfu", linkBytes + markBytes + sketchOverhead, "lru", newTinyLFU},
}

// Auto is no kind. It has each pool follow the one that would hit most.
const Auto = "auto"

// FirstOfAuto is the kind that [Auto] starts with. Counts of requests take many turnovers of a
// pool to learn and an order of use only one, so leaving this kind costs less than coming to it.
const FirstOfAuto = "tinylfu"

// Index is the place of a kind in [Kinds], or -1.
func Index(name string) int {
	return slices.IndexFunc(Kinds[:], func(k Kind) bool { return k.Name == name })
}

// Named finds a kind.
func Named(name string) (Kind, bool) {
	if i := Index(name); i >= 0 {
		return Kinds[i], true
	}
	return Kind{}, false
}

// Names lists the kinds.
func Names() (names []string) {
	for _, k := range Kinds {
		names = append(names, k.Name)
	}
	return names
}

// Ref is an item's row. 0 is none.
type Ref = uint32

// MaxItems keeps row numbers within 30 bits.
const MaxItems = math.MaxInt32 / 2

// Loose is the segment of an item that is an object by itself.
const Loose = math.MaxUint32

// Item is one that is on offer.
type Item struct {
	// Key is a uniform hash, which nobody outside should be able to choose.
	Key uint64
	// Object is a hash of the object that it is a Segment of.
	Object  uint64
	Segment uint32
	Size    int64
	// Ends is whether the object is known to end, and Last whether it does here.
	Ends, Last bool
	// Budget is the pool's. [Pool.Admit] sets it, and Crowded.
	Budget int64
	// Crowded is whether the pool is full, or very nearly.
	Crowded bool
	// Adopted marks an item that another policy has held until now.
	Adopted bool
}

// Hit is a request for an item that is held.
type Hit struct {
	Ref     Ref
	Segment uint32
	Object  uint64
	// Ends and Last are as in [Item].
	Ends, Last bool
}

// Host tells of the items in its rows what it told when they were offered.
type Host interface {
	Key(Ref) uint64
	Object(Ref) uint64
	Size(Ref) int64
}

// Policy orders the items of one pool.
type Policy interface {
	// Offer records a miss, and reports whether the item may be stored. If so,
	// calls of Victim and Add for it follow.
	Offer(*Item) bool
	// Victim is the item to evict from a pool that has some, or 0 if the one on
	// offer is worth less. That is nil when the pool is only being made smaller.
	Victim(offered *Item) Ref
	// Likely guesses the next two victims, for fetching their rows early. Either may be 0.
	Likely() (next, after Ref)
	// Add records that the item on offer has a row.
	Add(Ref, *Item)
	Touch([]Hit)
	// Remove forgets an item, which is still in its row.
	Remove(Ref)
	// Renumber tells that an item, which is still in its row, will move to a free one.
	Renumber(from, to Ref)
	// Spent is the bytes that it takes beyond its kind's Overhead: 0 if it is empty.
	Spent() int64
}

// Pool is a policy at work on some bytes.
type Pool struct {
	Policy
	// Used is the sizes of its items. The host keeps it up to date.
	Used int64
}

// Load is what counts against the pool's budget.
func (p *Pool) Load() int64 { return p.Used + p.Spent() }

// Admit offers an item, and evicts until that fits the budget, unless the policy
// prefers what it has. If it reports true, [Policy.Add] must follow.
func (p *Pool) Admit(item *Item, budget int64, evict func(Ref)) bool {
	if item.Size > budget {
		return false
	}
	// While a pool is being trimmed, make room for this item and no more.
	ceiling := max(budget, p.Used)
	// Evicting a large item for a small one leaves a gap, which is not room to spare.
	item.Budget, item.Crowded = budget, p.Load()+item.Size > ceiling-ceiling/64
	if !p.Offer(item) {
		return false
	}
	for p.Load() > ceiling-item.Size {
		r := p.Victim(item)
		if r == 0 {
			return false
		}
		evict(r)
	}
	return true
}
