package face

import (
	"sync"
	"time"

	"github.com/chestore/chestore/ndn/face/internal/transport"
)

// guestPatience is how long a stream is left with the shared reader without being read. It
// has then gone quiet, or been closed, or the handler is taking long over another one.
const guestPatience = 10 * time.Millisecond

// sharing has one goroutine read the busy streams of a set, for as long as that keeps up. It
// sees which have input at the same moment, and so can answer one of them with a single write
// for the Data that another has brought and the hits among its own Interests.
type sharing struct {
	// busyWithin is the time in which a stream's reads make it busy, and two busy streams are company.
	busyWithin time.Duration

	mu     sync.Mutex
	watch  *transport.Watch // nil while no shared reader runs
	guests map[int32]*guest
	number int32 // of the latest guest
	// alone is how long there has been only one guest.
	alone time.Duration
	// applicant is the latest stream to have been busy.
	applicant *reader
	applied   time.Time
}

// guest is a stream on loan, whose own goroutine waits for it to be returned.
type guest struct {
	*reader
	stream   *transport.Stream
	number   int32
	receive  func([][]byte) // deliver, bound once
	returned chan error

	// These are guarded by the sharing's mutex.
	reading bool // just now
	read    bool // since the last look for neglected guests
	held    bool // its outbox is claimed
}

// admit returns nil if the stream is to stay with its own goroutine: one that is busy alone has nothing to gain.
func (s *sharing) admit(r *reader, stream *transport.Stream) *guest {
	s.mu.Lock()
	defer s.mu.Unlock()
	inCompany := s.applicant != r && time.Since(s.applied) < s.busyWithin
	s.applicant, s.applied = r, time.Now()
	if s.watch == nil && inCompany {
		s.start(r.face.set)
	}
	if s.watch == nil || s.watch.Add(stream, s.number+1) != nil {
		return nil
	}
	s.number++
	g := &guest{reader: r, stream: stream, number: s.number, receive: r.deliver, returned: make(chan error, 1), read: true}
	s.guests[g.number] = g
	return g
}

// start needs the mutex. If it fails, each stream stays with its own goroutine.
func (s *sharing) start(set *Set) {
	watch, err := transport.NewWatch()
	if err != nil {
		return
	}
	s.watch, s.guests, s.alone = watch, map[int32]*guest{}, 0
	set.running.Go(func() { s.readRounds(watch) })
	set.running.Go(func() {
		for tick := time.Tick(guestPatience); s.returnNeglected(); {
			<-tick
		}
	})
}

// returnNeglected is called once in each guestPatience, and reports whether any guest is left. If not, it ends the shared reader.
func (s *sharing) returnNeglected() (goesOn bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.alone += guestPatience
	if len(s.guests) > 1 {
		s.alone = 0
	}
	useless := s.alone > busyPeriod
	for _, g := range s.guests {
		useless = useless || g.reading && !g.read // the handler is stuck
	}
	for _, g := range s.guests {
		if useless || !g.read {
			s.dismiss(g)
		}
		g.read = false
	}
	if len(s.guests) == 0 {
		_ = s.watch.Close()
		s.watch = nil
	}
	return s.watch != nil
}

// dismiss needs the mutex. A guest that is being read is returned when that ends.
func (s *sharing) dismiss(g *guest) {
	delete(s.guests, g.number)
	s.watch.Remove(g.stream)
	if !g.reading {
		g.letGo()
		g.returned <- nil
	}
}

func (s *sharing) has(g *guest) bool { return s.guests[g.number] == g }

// letGo ends a claim on the outbox, and reports whether there was one. A flush must follow.
func (g *guest) letGo() (wasHeld bool) {
	wasHeld, g.held = g.held, false
	if wasHeld {
		g.out.release(nil, nil)
	}
	return wasHeld
}
