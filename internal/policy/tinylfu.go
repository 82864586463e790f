package policy

import "math"

// tinyLFU is W-TinyLFU (Einziger, Friedman and Manes). A new item enters a window in
// LRU order. When it leaves that, it takes the place of an item on probation only if
// it has been asked for more often. A hit protects an item on probation. The window's
// size climbs towards more hits (Einziger, Eytan, Friedman and Manes).
type tinyLFU struct {
	queues
	sketch sketch
	// window is a share of the pool, and step its next change.
	window, step float64
	// The requests since the last step, and the hit ratio before it.
	hits, requests int64
	lastRatio      float64
}

const (
	windowQueue = iota
	probationQueue
	protectedQueue

	protectedShare = 0.8 // of what the window leaves
	leastWindow    = 0.01
	// The window takes a step after so many requests for each item. Its steps
	// shrink, until the hit ratio jumps.
	requestsPerStep                 = 10
	firstStep, stepDecay, ratioJump = 0.0625, 0.98, 0.05
)

func newTinyLFU(rows *Rows) Policy {
	return &tinyLFU{queues: newQueues(rows), window: leastWindow, step: firstStep}
}

func (t *tinyLFU) Offer(item *Item) bool {
	t.sketch.add(uint32(item.Key))
	if t.requests++; !item.Crowded {
		t.hits, t.requests = 0, 0
	} else if t.requests > requestsPerStep*t.items {
		t.climb()
	}
	return true
}

func (t *tinyLFU) climb() {
	ratio := float64(t.hits) / float64(t.requests)
	if t.step *= stepDecay; math.Abs(ratio-t.lastRatio) > ratioJump {
		t.step = math.Copysign(firstStep, t.step)
	}
	if ratio < t.lastRatio {
		t.step = -t.step
	}
	t.window = min(max(t.window+t.step, leastWindow), 1)
	t.hits, t.requests, t.lastRatio = 0, 0, ratio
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
	if offered == nil || t.isEmpty(windowQueue) || float64(t.bytes[windowQueue]+offered.Size) <= t.window*float64(t.total()) {
		return victim
	}
	candidate := t.oldest(windowQueue)
	if t.sketch.count(uint32(t.Key(candidate))) <= t.sketch.count(uint32(t.Key(victim))) {
		return candidate
	}
	t.move(candidate, probationQueue, 0)
	return victim
}

func (t *tinyLFU) Add(r Ref, item *Item) {
	t.sketch.resize(+1)
	if item.Adopted {
		t.sketch.add(uint32(item.Key))
	}
	// What is beyond the window's share after an eviction needs no contest.
	if !t.isEmpty(windowQueue) && float64(t.bytes[windowQueue]) > t.window*float64(t.total()) {
		t.move(t.oldest(windowQueue), probationQueue, 0)
	}
	t.enter(r, windowQueue, item.Size)
}

func (t *tinyLFU) Touch(hits []Hit) {
	t.hits, t.requests = t.hits+int64(len(hits)), t.requests+int64(len(hits))
	for i := range hits {
		r := hits[i].Ref
		t.sketch.add(uint32(t.Key(r)))
		if t.queueOf(r) == windowQueue {
			t.move(r, windowQueue, 0)
			continue
		}
		t.move(r, protectedQueue, 0)
		for i := 0; i < 2 && !t.isEmpty(protectedQueue) && float64(t.bytes[protectedQueue]) > protectedShare*(1-t.window)*float64(t.total()); i++ {
			t.move(t.oldest(protectedQueue), probationQueue, 0)
		}
	}
}

func (t *tinyLFU) Remove(r Ref) {
	t.queues.Remove(r)
	t.sketch.resize(-1)
}
