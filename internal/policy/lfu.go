package policy

// lfu is TinyLFU (Einziger, Friedman and Manes): LRU that lets an item take
// the place of the least recent only if it has lately been asked for more often.
type lfu struct {
	lru
	sketch  Sketch
	offered uint64 // the count of the item on offer
}

func newLFU(rows *Rows) Policy { return &lfu{lru: lru{newRecency(rows, 1)}} }

func (l *lfu) Offer(item *Item) bool {
	l.offered = l.sketch.Add(item.Key)
	// A reader is ahead of the chunks that it has yet to reach by just this request. If that
	// counted, an object that is read again would push out its own rest, as under LRU.
	if item.Segment != Loose && item.Segment > 0 {
		l.offered--
	}
	return true
}

func (l *lfu) Victim(offered *Item) Ref {
	r := l.oldest(0)
	if offered != nil && l.offered <= l.sketch.Count(l.Key(r)) {
		// Left in place, one popular item would turn away every newcomer, while
		// less popular ones waited behind it.
		l.moveRecent(r, 0)
		return 0
	}
	return r
}

func (l *lfu) Add(r Ref, item *Item) {
	l.lru.Add(r, item)
	l.sketch.Resize(+1)
}

func (l *lfu) Touch(hits []Hit) {
	l.lru.Touch(hits)
	for i := range hits {
		l.sketch.Add(l.Key(hits[i].Ref))
	}
}

func (l *lfu) Remove(r Ref) {
	l.lru.Remove(r)
	l.sketch.Resize(-1)
}
