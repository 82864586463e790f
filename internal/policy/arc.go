package policy

// arc is the adaptive replacement cache (Megiddo and Modha). It has one queue for the
// items that were asked for once, and one for the others. A request for an item that
// either has lately evicted moves the boundary in favour of that queue.
type arc struct {
	queues
	evicted [2]ghosts
	// remembered is how many ghosts count for each queue.
	remembered [2]int64
	// target is the bytes that the once queue should have.
	target    int64
	returning bool
}

const (
	onceQueue = iota
	oftenQueue
)

func newARC(rows *Rows) Policy { return &arc{queues: newQueues(rows)} }

func (a *arc) Offer(item *Item) bool {
	a.returning = false
	for queue, sign := range [2]int64{onceQueue: 1, oftenQueue: -1} {
		if own := a.remembered[queue]; a.evicted[queue].take(item.Key, own) {
			step := item.Size * max(a.remembered[1-queue], own) / own
			a.target, a.returning = min(max(a.target+sign*step, 0), a.total()), true
			a.remembered[queue]--
		}
	}
	return true
}

func (a *arc) Victim(offered *Item) Ref {
	queue := oftenQueue
	if a.bytes[onceQueue] > a.target || a.isEmpty(oftenQueue) {
		queue = onceQueue
	}
	r := a.oldest(queue)
	if offered != nil {
		a.evicted[queue].add(a.Key(r))
		a.remembered[queue]++
		// The once queue with its ghosts, and all ghosts together, number at most what is held.
		often := int64(float64(a.items) * float64(a.bytes[oftenQueue]) / float64(max(a.total(), 1)))
		a.remembered[onceQueue] = min(a.remembered[onceQueue], often)
		a.remembered[oftenQueue] = min(a.remembered[oftenQueue], a.items-a.remembered[onceQueue])
	}
	return r
}

func (a *arc) Add(r Ref, item *Item) {
	queue := onceQueue
	if a.returning || item.Adopted {
		queue = oftenQueue
	}
	a.enter(r, queue, item.Size)
	a.fitGhosts()
}

func (a *arc) Touch(hits []Hit) {
	for i := range hits {
		a.move(hits[i].Ref, oftenQueue, 0)
	}
}

func (a *arc) Remove(r Ref) {
	a.queues.Remove(r)
	a.fitGhosts()
}

func (a *arc) fitGhosts() {
	a.evicted[onceQueue].fit(a.items)
	a.evicted[oftenQueue].fit(a.items)
}
