package store

// lfu is TinyLFU (Einziger, Friedman and Manes): LRU that lets a packet take
// the place of the least recent only if it has lately been asked for more often.
//
// Names are counted by the table's hash, whose seed is secret, so nobody can
// choose a name that borrows the count of a popular one.
type lfu struct {
	lru
	table    *table
	sketches []sketch // by pool
	offered  uint64   // the count of the candidate
}

func (l *lfu) overhead() int { return l.lru.overhead() + sketchOverhead }

func (l *lfu) offer(c *candidate) bool {
	l.offered = l.sketches[c.pool].add(l.table.hash(c.name))
	return true
}

func (l *lfu) victim(pool int, c *candidate) ref {
	r := l.oldest(pool)
	if c != nil && l.offered <= l.sketches[pool].count(l.table.entries.At(r).hash) {
		// Left in place, one popular packet would turn away every newcomer, while
		// less popular ones waited behind it.
		l.moveRecent(r, pool)
		return 0
	}
	return r
}

func (l *lfu) add(r ref, c *candidate) {
	l.lru.add(r, c)
	l.sketches[c.pool].resize(+1)
}

func (l *lfu) touch(hits []Hit) {
	l.lru.touch(hits)
	for i := range hits {
		l.sketches[hits[i].pool].add(l.table.entries.At(hits[i].ref).hash)
	}
}

func (l *lfu) remove(r ref, pool int) {
	l.lru.remove(r, pool)
	l.sketches[pool].resize(-1)
}

// regroup forgets the counts, since they are kept by pool.
func (l *lfu) regroup(pools int, poolOf func(ref) int) {
	l.sketches = make([]sketch, pools)
	l.lru.regroup(pools, func(r ref) int {
		pool := poolOf(r)
		l.sketches[pool].resize(+1)
		return pool
	})
}
