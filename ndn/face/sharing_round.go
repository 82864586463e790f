package face

import (
	"slices"

	"github.com/chestore/chestore/ndn/face/internal/transport"
)

const (
	// leastWork is about how many packets could be handled for the cost of a read and a write.
	leastWork = 8
	// mostHeld is the bytes that a round can bring. Holding them back must not make a queue drop any.
	mostHeld = 2 * MaxBatch * transport.MaxFrame
)

// readRounds is the shared reader. In a round it reads each stream that has input once. It
// does a batch's worth of work, and returns what streams are left, for other cores to take.
func (s *sharing) readRounds(watch *transport.Watch) {
	var numbers []int32
	var round []*guest
	for {
		var closed error
		numbers, closed = watch.Wait(numbers[:0])
		if closed != nil {
			return
		}
		round = s.plan(numbers, round[:0])
		work := 0
		for _, g := range round {
			work += s.readGuest(g, work < MaxBatch)
		}
	}
}

// plan puts the streams that bring Data before those that ask, and holds back what is sent
// to the latter until their turn.
func (s *sharing) plan(numbers []int32, round []*guest) []*guest {
	s.mu.Lock()
	defer s.mu.Unlock()
	answering := 0
	for _, number := range numbers {
		switch g := s.guests[number]; {
		case g == nil:
		case g.asked:
			round = append(round, g)
		default:
			round, answering = slices.Insert(round, answering, g), answering+1
		}
	}
	for _, g := range round[answering:] {
		g.held = answering > 0 && g.out.hasRoom(mostHeld) && g.out.claim()
	}
	return round
}

// readGuest returns how much work it was.
func (s *sharing) readGuest(g *guest, hasTime bool) (work int) {
	began, wasHeld := s.beginRead(g, hasTime)
	if !began {
		return 0
	}
	g.frames = 0
	large, err := g.stream.TryRead(g.receive)
	if wasHeld {
		g.face.Flush()
	}
	work = max(g.frames, leastWork)
	// Only its own goroutine may wait for a queue to shorten.
	s.endRead(g, !large && err == nil && !g.out.isCongested(), err)
	return work
}

func (s *sharing) beginRead(g *guest, hasTime bool) (began, wasHeld bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.has(g) {
		return false, false
	}
	if !hasTime {
		s.dismiss(g)
		return false, false
	}
	g.reading, g.read = true, true
	return true, g.letGo()
}

func (s *sharing) endRead(g *guest, stays bool, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !stays && s.has(g) {
		s.dismiss(g)
	}
	g.reading = false
	if !s.has(g) {
		g.returned <- err
	}
}
