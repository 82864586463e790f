package policy

import (
	"math/rand/v2"

	"github.com/chestore/chestore/internal/dense"
	"github.com/chestore/chestore/internal/prefetch"
)

// Cache is a cache that holds nothing but the keys of its items, for finding out
// what a policy would hit. Each item may carry a Note.
type Cache[Note any] struct {
	pool   Pool
	rows   Rows
	budget int64
	share  float64 // of all items, that it is shown
	items  dense.Array[cached[Note]]
	// buckets chain the items by key. Their number is a power of two, and secret keys their hash.
	buckets []Ref
	secret  uint64
	// These are scratch, so that a request allocates nothing.
	hit     [1]Hit
	offered Item
}

type cached[Note any] struct {
	key, object uint64
	size        int64
	segment     uint32
	chain       Ref
	note        Note
}

// NewCache returns an empty cache with a budget, in the units of its items' sizes.
func NewCache[Note any](kind Kind, budget int64) *Cache[Note] {
	c := &Cache[Note]{budget: budget, share: 1, buckets: make([]Ref, 1), secret: rand.Uint64()}
	c.rows.Host = c
	c.pool.Policy = kind.New(&c.rows)
	return c
}

// Key implements [Host].
func (c *Cache[Note]) Key(r Ref) uint64 { return c.items.At(r).key }

// Object implements [Host].
func (c *Cache[Note]) Object(r Ref) uint64 { return c.items.At(r).object }

// Size implements [Host].
func (c *Cache[Note]) Size(r Ref) int64 { return c.items.At(r).size }

// Len is the number of items held.
func (c *Cache[Note]) Len() int { return int(c.items.Len()) }

// Find returns the row of a key's item and its note, or 0 and nil. It is no request.
func (c *Cache[Note]) Find(key uint64) (Ref, *Note) {
	if r := *c.linkTo(key); r != 0 {
		return r, &c.items.At(r).note
	}
	return 0, nil
}

// Expect makes it quicker to find two keys, one soon and the other after as long again.
func (c *Cache[Note]) Expect(sooner, later uint64) {
	prefetch.Row(c.bucket(later))
	if r := *c.bucket(sooner); r != 0 {
		prefetch.Row(c.items.At(r))
	}
}

// Touch records a hit on the item in a row.
func (c *Cache[Note]) Touch(r Ref, item *Item) {
	c.hit[0] = Hit{r, item.Segment, item.Object, item.Ends, item.Last}
	c.pool.Touch(c.hit[:])
}

// Offer records a miss, and stores the item unless the policy declines.
func (c *Cache[Note]) Offer(item *Item, note Note) {
	c.offered = *item
	if !c.pool.Admit(&c.offered, c.room(), c.makeWay) {
		c.rows.CloseVacancy(c.closeRow)
		return
	}
	r := c.rows.Take()
	if r > c.items.Len() {
		c.items.Push(cached[Note]{})
	}
	held := c.items.At(r)
	held.key, held.object, held.size, held.segment, held.note = item.Key, item.Object, item.Size, item.Segment, note
	c.index(r)
	c.pool.Used += item.Size
	c.pool.Add(r, &c.offered)
}

// makeWay evicts an item for the one on offer.
func (c *Cache[Note]) makeWay(r Ref) {
	c.vacate(r)
	c.rows.Vacate(r, c.closeRow)
}

// Request is a hit or a miss, whichever it is, and reports a hit.
func (c *Cache[Note]) Request(item *Item) bool {
	r, _ := c.Find(item.Key)
	if r != 0 {
		c.Touch(r, item)
	} else {
		var none Note
		c.Offer(item, none)
	}
	return r != 0
}

// Remove drops the item in a row. The last row takes its number.
func (c *Cache[Note]) Remove(r Ref) {
	c.vacate(r)
	c.closeRow(r)
}

func (c *Cache[Note]) vacate(r Ref) {
	gone := c.items.At(r)
	c.pool.Remove(r)
	c.pool.Used -= gone.size
	*c.linkTo(gone.key) = gone.chain
}

func (c *Cache[Note]) closeRow(r Ref) {
	if last := c.items.Len(); last != r {
		c.pool.Renumber(last, r)
		*c.linkTo(c.items.At(last).key) = r
		*c.items.At(r) = *c.items.At(last)
	}
	c.items.Pop()
	c.rows.Pop()
}

// Resize changes the budget, and evicts what no longer fits.
func (c *Cache[Note]) Resize(budget int64) {
	for c.budget = budget; c.pool.Load() > c.room(); {
		c.Remove(c.pool.Victim(nil))
	}
}

// Narrow makes the cache a miniature of itself, which is to see only a sample.
func (c *Cache[Note]) Narrow(s Sample) {
	for r := c.items.Len(); r > 0; r-- {
		if item := c.items.At(r); !s.Has(item.object, item.segment) {
			c.Remove(r)
		}
	}
	c.share = s.Share()
	c.Resize(c.budget)
}

// room is the sample's share of what the policy leaves of the budget. A policy spends by
// the object, and a sample has nearly all objects, so that is spent in full.
func (c *Cache[Note]) room() int64 {
	spent := c.pool.Spent()
	return int64(c.share*float64(max(c.budget-spent, 0))) + min(spent, c.budget)
}

// Adopt offers the cache all that another holds, each item larger by so much, and empties that.
func (c *Cache[Note]) Adopt(from *Cache[Note], larger int64) {
	for from.Len() > 0 {
		r := from.pool.Victim(nil)
		held := *from.items.At(r)
		from.Remove(r)
		c.Offer(&Item{Key: held.key, Object: held.object, Segment: held.segment, Size: held.size + larger, Adopted: true}, held.note)
	}
}

func (c *Cache[Note]) bucket(key uint64) *Ref {
	return &c.buckets[mix(key^c.secret)&uint64(len(c.buckets)-1)]
}

// linkTo is the link that refers to a key's item, or to 0 if there is none.
func (c *Cache[Note]) linkTo(key uint64) *Ref {
	link := c.bucket(key)
	for *link != 0 && c.items.At(*link).key != key {
		link = &c.items.At(*link).chain
	}
	return link
}

// index files a row, or all of them in more buckets.
func (c *Cache[Note]) index(row Ref) {
	first, last := row, row
	if 2*c.Len() > len(c.buckets) {
		c.buckets, first, last = make([]Ref, 2*len(c.buckets)), 1, c.items.Len()
	}
	for r := first; r <= last; r++ {
		c.items.At(r).chain = 0
		*c.linkTo(c.items.At(r).key) = r
	}
}
