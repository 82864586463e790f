package policy

// s3fifo is S3-FIFO (Yang, Zhang, Qiu, Yue and Rashmi). A new item waits in a small
// queue, and goes on to the main one only if it is hit there, or comes back soon
// after its eviction. Each hit in the main queue earns it another turn.
type s3fifo struct {
	queues
	evicted ghosts
	// returning is set if the item on offer was lately evicted.
	returning bool
}

const (
	smallQueue = iota
	mainQueue

	smallShare    = 10 // one part in so many
	hitsToPromote = 2
	mostTurns     = 3
)

func newS3FIFO(rows *Rows) Policy { return &s3fifo{queues: newQueues(rows)} }

func (s *s3fifo) Offer(item *Item) bool {
	s.returning = s.evicted.take(item.Key, s.items-s.items/smallShare)
	return true
}

func (s *s3fifo) Victim(offered *Item) Ref {
	for !s.isEmpty(smallQueue) && (s.bytes[smallQueue] >= s.total()/smallShare || s.isEmpty(mainQueue)) {
		r := s.oldest(smallQueue)
		if s.countOf(r) < hitsToPromote {
			if offered != nil {
				s.evicted.add(s.Key(r))
			}
			return r
		}
		s.move(r, mainQueue, 0)
	}
	for {
		r := s.oldest(mainQueue)
		if s.countOf(r) == 0 {
			return r
		}
		s.move(r, mainQueue, s.countOf(r)-1)
	}
}

func (s *s3fifo) Add(r Ref, item *Item) {
	queue := smallQueue
	if s.returning || item.Adopted {
		queue = mainQueue
	}
	s.enter(r, queue, item.Size)
	s.evicted.fit(s.items)
}

func (s *s3fifo) Touch(hits []Hit) {
	for i := range hits {
		if r := hits[i].Ref; s.countOf(r) < mostTurns {
			*s.marks.At(r) += countUnit
		}
	}
}

func (s *s3fifo) Remove(r Ref) {
	s.queues.Remove(r)
	s.evicted.fit(s.items)
}
