package policy

// tinyLFU is W-TinyLFU (Einziger, Friedman and Manes). A new item enters a small window
// in LRU order. When it leaves that, it takes the place of an item on probation only if
// it has been asked for more often. A hit protects an item on probation.
//
// The window's size is fixed. One that climbs towards more hits takes another path in
// each copy of the policy, so that no shadow could tell what a store will hit.
type tinyLFU struct {
	queues
	sketch Sketch
}

const (
	windowQueue = iota
	probationQueue
	protectedQueue

	windowShare, protectedShare = 0.01, 0.79
)

func newTinyLFU(rows *Rows) Policy { return &tinyLFU{queues: newQueues(rows)} }

func (t *tinyLFU) Offer(item *Item) bool {
	t.sketch.Add(item.Key)
	return true
}

func (t *tinyLFU) Victim(offered *Item) Ref {
	main := probationQueue
	if t.isEmpty(main) {
		main = protectedQueue
	}
	if t.isEmpty(main) {
		return t.oldest(windowQueue)
	}
	victim := t.oldest(main)
	if offered == nil || t.isEmpty(windowQueue) || float64(t.bytes[windowQueue]+offered.Size) <= windowShare*float64(t.total()) {
		return victim
	}
	candidate := t.oldest(windowQueue)
	if t.sketch.Count(t.Key(candidate)) <= t.sketch.Count(t.Key(victim)) {
		t.move(victim, main, 0) // left in place, one popular item would turn away every candidate
		return candidate
	}
	t.move(candidate, probationQueue, 0)
	return victim
}

func (t *tinyLFU) Add(r Ref, item *Item) {
	t.sketch.Resize(+1)
	if item.Adopted {
		t.sketch.Add(item.Key)
	}
	// What is beyond the window's share after an eviction needs no contest.
	if !t.isEmpty(windowQueue) && float64(t.bytes[windowQueue]) > windowShare*float64(t.total()) {
		t.move(t.oldest(windowQueue), probationQueue, 0)
	}
	t.enter(r, windowQueue, item.Size)
}

func (t *tinyLFU) Touch(hits []Hit) {
	for i := range hits {
		r := hits[i].Ref
		t.sketch.Add(t.Key(r))
		if t.queueOf(r) == windowQueue {
			t.move(r, windowQueue, 0)
			continue
		}
		t.move(r, protectedQueue, 0)
		for i := 0; i < 2 && !t.isEmpty(protectedQueue) && float64(t.bytes[protectedQueue]) > protectedShare*float64(t.total()); i++ {
			t.move(t.oldest(protectedQueue), probationQueue, 0)
		}
	}
}

func (t *tinyLFU) Remove(r Ref) {
	t.queues.Remove(r)
	t.sketch.Resize(-1)
}
