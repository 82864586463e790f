package policy

import "github.com/chestore/chestore/internal/dense"

// Cache is a cache that holds nothing but the keys of its items, for finding out
// what a policy would hit. Each item may carry a Note.
type Cache[Note any] struct {
	pool   Pool
	rows   Rows
	budget int64
	items  dense.Array[cached[Note]]
	byKey  keyIndex
	// These are scratch, so that a request allocates nothing.
	hit     [1]Hit
	offered Item
}

type cached[Note any] struct {
	key, object uint64
	size        int64
	note        Note
}

// NewCache returns an empty cache with a budget, in the units of its items' sizes.
func NewCache[Note any](kind Kind, budget int64) *Cache[Note] {
	c := &Cache[Note]{budget: budget}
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
	if r := c.byKey[key]; r != 0 {
		return r, &c.items.At(r).note
	}
	return 0, nil
}

// Touch records a hit on the item in a row.
func (c *Cache[Note]) Touch(r Ref, item *Item) {
	c.hit[0] = Hit{r, item.Segment, item.Object}
	c.pool.Touch(c.hit[:])
}

// Offer records a miss, and stores the item unless the policy declines.
func (c *Cache[Note]) Offer(item *Item, note Note) {
	c.offered = *item
	if !c.pool.Admit(&c.offered, c.budget, c.Remove) {
		return
	}
	if c.byKey == nil {
		c.byKey = keyIndex{}
	}
	r := c.items.Push(cached[Note]{item.Key, item.Object, item.Size, note})
	c.rows.Push()
	c.byKey[item.Key] = r
	c.pool.Used += item.Size
	c.pool.Add(r, &c.offered)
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
	gone := c.items.At(r)
	c.pool.Remove(r)
	c.pool.Used -= gone.size
	delete(c.byKey, gone.key)
	if last := c.items.Len(); last != r {
		c.pool.Renumber(last, r)
		*gone = *c.items.At(last)
		c.byKey[gone.key] = r
	}
	c.items.Pop()
	c.rows.Pop()
}

// Resize changes the budget, and evicts what no longer fits.
func (c *Cache[Note]) Resize(budget int64) {
	for c.budget = budget; c.pool.Load() > budget; {
		c.Remove(c.pool.Victim(nil))
	}
}

type keyIndex = map[uint64]Ref
