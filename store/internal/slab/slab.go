// Package slab keeps packets in large pointer-free pages, at a cost that
// depends on each packet's size alone.
//
// Sizes are rounded up to a class. The slots of a class are always packed from
// its first page on, but for one gap, which the next packet takes. When a
// second slot is freed, the class's last packet moves into one of the two.
// So there is no fragmentation, whatever the order of eviction, and a class
// wastes at most part of its last page.
package slab

import (
	"encoding/binary"

	"github.com/chestore/chestore/internal/huge"
)

const (
	pageSize = 128 << 10
	step     = 64
	// ownerSize is the header of a slot: the number that its owner gave.
	ownerSize  = 4
	sparePages = 8
	// maxSize is the largest packet that fits.
	maxSize = 140*step - ownerSize
)

// page is a slice, because the check of an array pointer for nil would read the
// start of the page at every look-up: one more cache miss.
type page []byte

// class is the slots of one size.
type class struct {
	pages             []page
	perPage, slotSize uint32
	used              uint32 // the gap included
	gap               uint32
	hasGap            bool
}

// Arena holds packets. Bytes is safe concurrently; Add and Free are not.
type Arena struct {
	classes [(maxSize+ownerSize)/step + 1]*class
	spare   []page
	lent    func(packet *byte) bool
}

// New returns an arena that has no pages yet. It never overwrites a packet of
// whose first byte lent says that somebody is still reading there.
func New(lent func(packet *byte) bool) *Arena {
	a := &Arena{lent: lent}
	for i := 1; i < len(a.classes); i++ {
		perPage := uint32(pageSize / (i * step))
		if previous := a.classes[i-1]; previous != nil && previous.perPage == perPage {
			a.classes[i] = previous
		} else {
			a.classes[i] = &class{perPage: perPage, slotSize: pageSize / perPage}
		}
	}
	return a
}

func (a *Arena) classOf(size int) *class { return a.classes[(size+ownerSize+step-1)/step] }

// Cost is the share of a page that a packet of this size takes.
func (a *Arena) Cost(size int) int { return int(a.classOf(size).slotSize) + 1 }

func (c *class) slot(i uint32) []byte {
	return c.pages[i/c.perPage][i%c.perPage*c.slotSize:][:c.slotSize]
}

// Bytes is the packet of the given size in a slot, valid until the next Free
// unless it is lent.
func (a *Arena) Bytes(slot uint32, size int) []byte {
	return a.classOf(size).slot(slot)[ownerSize:][:size:size]
}

// Add copies a packet in, and returns its slot.
func (a *Arena) Add(packet []byte, owner uint32) (slot uint32) {
	c := a.classOf(len(packet))
	if c.hasGap {
		slot, c.hasGap = c.gap, false
	} else {
		if c.used%c.perPage == 0 {
			c.pages = append(c.pages, a.takePage())
		}
		slot = c.used
		c.used++
	}
	copy(c.slot(slot)[ownerSize:], packet)
	a.SetOwner(slot, len(packet), owner)
	return slot
}

// Rewrite puts a packet in the place of one of the same cost.
func (a *Arena) Rewrite(slot uint32, packet []byte) {
	c := a.classOf(len(packet))
	a.vacate(c, slot)
	copy(c.slot(slot)[ownerSize:], packet)
}

// SetOwner changes the number that Free reports when it moves this packet.
func (a *Arena) SetOwner(slot uint32, size int, owner uint32) {
	binary.LittleEndian.PutUint32(a.classOf(size).slot(slot), owner)
}

// Free drops a packet. If that moves another, it returns that one's owner and
// new slot, and otherwise owner 0.
func (a *Arena) Free(slot uint32, size int) (moved, to uint32) {
	c := a.classOf(size)
	a.vacate(c, slot)
	if !c.hasGap {
		c.gap, c.hasGap = slot, true
		return 0, 0
	}
	c.gap, slot = min(c.gap, slot), max(c.gap, slot)
	c.used--
	if slot != c.used {
		a.vacate(c, c.used)
		copy(c.slot(slot), c.slot(c.used))
		moved = binary.LittleEndian.Uint32(c.slot(slot))
	}
	if c.used%c.perPage == 0 {
		last := len(c.pages) - 1
		if len(a.spare) < sparePages {
			a.spare = append(a.spare, c.pages[last])
		}
		c.pages[last], c.pages = nil, c.pages[:last]
	}
	return moved, slot
}

// vacate makes a slot safe to write. If its packet is lent, the borrower keeps
// the page, and the class goes on with a copy. That is rare, since what has just
// been served is the last to be evicted.
func (a *Arena) vacate(c *class, slot uint32) {
	if a.lent(&c.slot(slot)[ownerSize]) {
		p := &c.pages[slot/c.perPage]
		fresh := a.takePage()
		copy(fresh, *p)
		*p = fresh
	}
}

func (a *Arena) takePage() page {
	last := len(a.spare) - 1
	if last < 0 {
		return huge.Make[byte](pageSize)
	}
	p := a.spare[last]
	a.spare[last], a.spare = nil, a.spare[:last]
	return p
}
