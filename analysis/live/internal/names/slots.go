package names

import (
	"math/bits"
	"math/rand/v2"

	"github.com/chestore/chestore/internal/huge"
	"github.com/chestore/chestore/internal/prefetch"
)

// entry is what is known of one name.
type entry struct {
	key            uint64
	last           int64   // the time of the latest request
	weight         float32 // how many requests the first one counted stands for
	before, during uint16  // requests in the previous and the current epoch
}

const (
	groupSlots = 8
	groupBytes = groupSlots * (24 + 1) // entries and tags

	lowBits  = 0x0101010101010101
	highBits = 0x8080808080808080
)

// slots is a hash table of entries. Unlike a map it has an exact size, and can
// be filtered in place.
//
// A slot has a tag byte: 0 if it is empty, else its high bit and seven bits of
// the key's hash. A group's eight tags are compared at once, so that a look-up
// has few branches to mispredict and one of an unknown name reads no entry. A
// key is in the first group, from its home on, that had room for it.
type slots struct {
	tags    []uint64
	entries [][groupSlots]entry
	used    int
	// Keys come from outside, so their places depend on secrets.
	salt, multiplier uint64
}

func newSlots(groups int) slots {
	return slots{
		tags: make([]uint64, groups), entries: make([][groupSlots]entry, groups),
		salt: rand.Uint64(), multiplier: rand.Uint64() | 1,
	}
}

// place is where a key belongs: a home group, and a tag in the low byte.
type place uint32

func (p place) home() int   { return int(p >> 8) }
func (p place) tag() uint64 { return uint64(p & 0xff) }

func (s *slots) placeOf(key uint64) place {
	high, low := bits.Mul64(key^s.salt, s.multiplier)
	hash := (high ^ low) * golden
	return place(hash>>32*uint64(len(s.tags))>>32<<8 | hash>>24&0xff | 0x80)
}

// matches has the high bit set of each byte of tags that may be p's tag.
func (p place) matches(tags uint64) uint64 {
	diff := tags ^ p.tag()*lowBits
	return (diff - lowBits) &^ diff & highBits
}

// first is the slot of the lowest bit set, or 0 if none is.
func first(mask uint64) int { return bits.TrailingZeros64(mask) / 8 % groupSlots }

func (s *slots) next(group int) int {
	group++
	if group == len(s.tags) {
		return 0
	}
	return group
}

// expect finds the places of keys, and asks for what looking them up is likely
// to read, so that the processor waits for many reads at once.
func (s *slots) expect(keys []uint64, places *[Batch]place) {
	for i, key := range keys {
		places[i] = s.placeOf(key)
		prefetch.Row(&s.tags[places[i].home()])
	}
	var likely [Batch]*entry
	found := 0
	for _, p := range places[:len(keys)] {
		mask := p.matches(s.tags[p.home()])
		likely[found] = &s.entries[p.home()][first(mask)]
		if mask != 0 {
			found++
		}
	}
	prefetch.ForWriting(likely[:found])
}

func (s *slots) find(key uint64, p place) *entry {
	for group := p.home(); ; group = s.next(group) {
		tags := s.tags[group]
		for mask := p.matches(tags); mask != 0; mask &= mask - 1 {
			if e := &s.entries[group][first(mask)]; e.key == key {
				return e
			}
		}
		if ^tags&highBits != 0 {
			return nil
		}
	}
}

// insert adds an entry whose key is not there yet. There must be room.
func (s *slots) insert(e entry, p place) {
	group := p.home()
	for ^s.tags[group]&highBits == 0 {
		group = s.next(group)
	}
	slot := first(^s.tags[group] & highBits)
	s.tags[group] |= p.tag() << (8 * slot)
	s.entries[group][slot] = e
	s.used++
}

// filter lets keep change every entry, and removes those that it refuses.
func (s *slots) filter(keep func(*entry) bool) {
	// No search passes a group with room. So going round from one, an entry
	// that is away from home can only move back to a group already visited.
	group := 0
	for ^s.tags[group]&highBits == 0 {
		group++
	}
	for range s.tags {
		group = s.next(group)
		for mask := s.tags[group] & highBits; mask != 0; mask &= mask - 1 {
			slot := first(mask)
			e := &s.entries[group][slot]
			kept, p := keep(e), s.placeOf(e.key)
			if kept && p.home() == group {
				continue
			}
			s.tags[group] &^= 0xff << (8 * slot)
			s.used--
			if kept {
				s.insert(*e, p)
			}
		}
	}
}

// resize keeps the secrets, and with them the order, so it writes sequentially.
func (s *slots) resize(groups int) {
	old := *s
	s.tags, s.entries, s.used = make([]uint64, groups), huge.Make[[groupSlots]entry](groups), 0
	for group, tags := range old.tags {
		for mask := tags & highBits; mask != 0; mask &= mask - 1 {
			e := old.entries[group][first(mask)]
			s.insert(e, s.placeOf(e.key))
		}
	}
}
