package names

import "math"

const (
	// weightStep is the factor by which sampling gets thinner or denser.
	weightStep = 1.5
	// idleFactor thins the names that neither epoch has seen more than others:
	// they matter only to caches larger than the real one.
	idleFactor = 4
)

// NextEpoch drops the previous epoch's counts, and forgets the names that have
// no counts left and were last asked for more than horizon ago.
func (t *Table) NextEpoch(horizon float64) {
	t.slots.filter(func(e *entry) bool {
		if e.before > 0 && int(e.before)+int(e.during) > 1 {
			e.weight = 1 // the weighted request is dropped; later ones were certain
		}
		e.before, e.during = e.during, 0
		return e.before > 0 || float64(t.clock-e.last) <= horizon
	})
	if spare := float32(t.Room()) / float32(2*t.slots.used+1); spare > 1 {
		t.setWeight(max(1, t.weight/max(spare, weightStep)))
	}
}

// Limit changes the most memory that the table may take.
func (t *Table) Limit(maxBytes int) {
	t.maxGroups = max(maxBytes/groupBytes, minGroups)
	if len(t.slots.tags) > t.maxGroups {
		t.thin()
		t.slots.resize(t.maxGroups)
	}
}

// Room is the most entries that the table holds: more would slow searches.
func (t *Table) Room() int { return t.maxGroups * groupSlots / 6 * 5 }

// makeRoom grows a table that is half full, and thins one that cannot grow.
func (t *Table) makeRoom() {
	switch groups := len(t.slots.tags); {
	case t.slots.used > t.Room():
		t.thin()
	case groups == t.maxGroups || t.slots.used <= groups*groupSlots/2:
	case groups*6 > t.maxGroups:
		t.slots.resize(t.maxGroups) // in one leap, so that the old copy is small beside it
	default:
		t.slots.resize(groups * 2)
	}
}

// thin lowers the sampling rate until a tenth of the room is free.
func (t *Table) thin() {
	for t.slots.used > t.Room()/10*9 {
		t.setWeight(t.weight * weightStep)
		round := scramble(uint64(t.clock)) + uint64(math.Float32bits(t.weight))
		t.slots.filter(func(e *entry) bool {
			return e.resample(t.weight, float64(scramble(e.key^round)>>11)/(1<<53))
		})
	}
}

// resample makes e what it would have been under a thinner sample, given a
// uniform number in [0, 1), and reports whether it would have been held at all
// (Cohen, Duffield, Kaplan, Lund and Thorup, "Sketching Unaggregated Data
// Streams for Subpopulation-Size Queries").
func (e *entry) resample(weight float32, uniform float64) bool {
	count := int(e.before) + int(e.during)
	if count == 0 {
		weight *= idleFactor
	}
	if e.weight >= weight {
		return true
	}
	keep := float64(e.weight / weight)
	e.weight = weight
	if uniform < keep {
		return true
	}
	if count <= 1 {
		return false
	}
	// The first request is lost, and each later one is admitted afresh.
	lost := 1 + math.Floor(math.Log((1-uniform)/(1-keep))/math.Log1p(-1/float64(weight)))
	if lost >= float64(count) {
		return false
	}
	early := min(int(lost), int(e.before))
	e.before -= uint16(early)
	e.during -= uint16(int(lost) - early)
	return true
}
