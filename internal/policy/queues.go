package policy

// queues is up to four lists of items, whose bytes it counts. An item's mark has
// its queue and a small count.
type queues struct {
	recency
	bytes [queueMask + 1]int64
	items int64
}

const (
	queueMask = 3
	countUnit = queueMask + 1
)

func newQueues(rows *Rows) queues {
	rows.useMarks()
	return queues{recency: newRecency(rows, queueMask+1)}
}

func (q *queues) queueOf(r Ref) int { return int(*q.marks.At(r) & queueMask) }

func (q *queues) countOf(r Ref) uint32 { return *q.marks.At(r) / countUnit }

// enter makes a new item the most recent of a queue.
func (q *queues) enter(r Ref, queue int, size int64) {
	q.pushRecent(r, q.links.At(r), queue)
	*q.marks.At(r) = uint32(queue)
	q.bytes[queue] += size
	q.items++
}

// move makes an item the most recent of a queue, with a new count.
func (q *queues) move(r Ref, queue int, count uint32) {
	if from := q.queueOf(r); from != queue {
		size := q.Size(r)
		q.bytes[from] -= size
		q.bytes[queue] += size
	}
	q.moveRecent(r, queue)
	*q.marks.At(r) = uint32(queue) + count*countUnit
}

func (q *queues) total() int64 { return q.bytes[0] + q.bytes[1] + q.bytes[2] + q.bytes[3] }

func (q *queues) isEmpty(queue int) bool { return q.oldest(queue) == anchor(queue) }

func (*queues) Spent() int64 { return 0 }

func (q *queues) Remove(r Ref) {
	q.unlink(q.links.At(r))
	q.bytes[q.queueOf(r)] -= q.Size(r)
	q.items--
}

func (q *queues) Renumber(from, to Ref) {
	*q.marks.At(to) = *q.marks.At(from)
	q.renumber(from, to)
}
