package reliable

import "time"

const (
	seenWindow = 8192
	// seenFor outlasts a neighbour's repeats, but not by so much that one which
	// has restarted, and counts from 0 again, goes unheard for long.
	seenFor = 2 * time.Second
)

// seen remembers which of the latest Sequence numbers have come.
type seen struct {
	bits    [seenWindow / 64]uint64
	highest uint64
	lastNew time.Time
}

// add reports whether a number is new.
func (s *seen) add(now time.Time, n uint64) bool {
	switch ahead := n - s.highest; {
	case now.Sub(s.lastNew) > seenFor || ahead >= seenWindow && -ahead >= seenWindow:
		*s = seen{highest: n}
	case ahead < seenWindow:
		for s.highest != n {
			s.highest++
			s.bits[s.highest%seenWindow/64] &^= 1 << (s.highest % 64)
		}
	}
	word, bit := &s.bits[n%seenWindow/64], uint64(1)<<(n%64)
	if *word&bit != 0 {
		return false
	}
	*word, s.lastNew = *word|bit, now
	return true
}
