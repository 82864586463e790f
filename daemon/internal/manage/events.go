package manage

import (
	"bytes"
	"slices"
	"sync"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

const (
	// maxEvents are kept for subscribers that have fallen behind.
	maxEvents = 1024
	// maxSubscribers bounds the Interests that wait for an event. The oldest gives way.
	maxSubscribers = 256
)

var eventsPrefix = ndn.MustParseName("/localhost/nfd/faces/events")

// eventStream is faces/events. A subscriber asks for the prefix, and from then
// on for each next number. It gets no answer until that event has happened.
type eventStream struct {
	mu      sync.Mutex
	next    uint64
	recent  [maxEvents]event // by their numbers, round and round
	waiting []subscriber
}

type event struct {
	at      time.Time
	content []byte
}

type subscriber struct {
	face     *face.Face
	pitToken []byte
	wants    uint64
	expiry   time.Time
}

func (s *eventStream) publish(content []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now, number := time.Now(), s.next
	s.recent[number%maxEvents] = event{now, content}
	s.next++
	s.waiting = slices.DeleteFunc(s.waiting, func(w subscriber) bool {
		over := now.After(w.expiry) || w.face.Err() != nil
		if !over && w.wants == number {
			s.answer(w)
		}
		return over || w.wants == number
	})
}

func (s *eventStream) subscribe(now time.Time, p *face.Packet, interest *ndn.Interest) {
	s.mu.Lock()
	defer s.mu.Unlock()
	w := subscriber{face: p.Face, pitToken: bytes.Clone(p.Link.PitToken), expiry: now.Add(interest.Lifetime)}
	prefix, last := interest.Name.Last()
	number, numbered := last.Number()
	switch {
	case interest.Name.Equal(eventsPrefix) && interest.CanBePrefix:
		w.wants = s.firstFresh(now)
	case prefix.Equal(eventsPrefix) && numbered && last.Type == ndn.SequenceNumber && number >= s.oldest():
		w.wants = number
	default: // it times out, and starts again from the prefix
		return
	}
	if w.wants < s.next {
		s.answer(w)
		return
	}
	s.waiting = slices.DeleteFunc(s.waiting, func(old subscriber) bool {
		return old.face == w.face && old.wants == w.wants && bytes.Equal(old.pitToken, w.pitToken)
	})
	if len(s.waiting) == maxSubscribers {
		s.waiting = slices.Delete(s.waiting, 0, 1)
	}
	s.waiting = append(s.waiting, w)
}

func (s *eventStream) oldest() uint64 { return s.next - min(s.next, maxEvents) }

// firstFresh is where a new subscriber starts: as in NFD, with the last second's events.
func (s *eventStream) firstFresh(now time.Time) uint64 {
	number := s.next
	for number > s.oldest() && now.Sub(s.recent[(number-1)%maxEvents].at) < freshness {
		number--
	}
	return number
}

func (s *eventStream) answer(w subscriber) {
	data := ndn.Data{
		Name: eventsPrefix.AppendNumber(ndn.SequenceNumber, w.wants), Content: s.recent[w.wants%maxEvents].content, Freshness: freshness,
	}
	send(w.face, data.Append(nil, ndn.DigestSigner{}), w.pitToken)
}
