package flash

import (
	"errors"
	"io/fs"
	"time"

	"github.com/chestore/chestore/store/flash/internal/format"
)

const (
	// readers is how many reads can be at the device at once.
	readers = 16
	// readTimeout is when a Fetch is given up, so that the Interest can still go upstream.
	readTimeout = 2 * time.Second
)

func (s *Store) serveReads() {
	var answers []Answer
	for l := range s.tasks {
		if l.region != nil && l.buffer == nil {
			s.readLoad(l)
		}
		for more := true; more; {
			answers, more = s.answerWaiting(l, answers[:0])
		}
	}
}

// answerWaiting answers the requests that a load has gathered, and reports whether there were any.
func (s *Store) answerWaiting(l *load, answers []Answer) ([]Answer, bool) {
	s.answering.RLock()
	defer s.answering.RUnlock()
	requests, v := s.takeWaiting(l)
	if len(requests) == 0 {
		return answers, false
	}
	for i := range requests {
		answers = append(answers, s.answerFrom(l, &requests[i], v))
	}
	s.client.Answered(answers)
	clear(answers)
	return answers, true
}

func (s *Store) readLoad(l *load) {
	l.buffer = s.reads.takeBuffer(l.size)
	start := time.Now()
	n, err := s.device.ReadAt(l.region.name, (*l.buffer)[:l.size], l.start)
	s.client.Read(time.Since(start))
	l.read, l.failed = (*l.buffer)[:n], err != nil
	s.locked(func() { s.counts.ReadBytes += int64(n) })
	// A region may be evicted between the look-up and the read.
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		s.readFailed(err)
	}
}

// takeWaiting hands a reader the load's requests. If there are none, the reader is done with it.
func (s *Store) takeWaiting(l *load) ([]request, view) {
	s.mu.Lock()
	defer s.mu.Unlock()
	requests := l.waiting
	s.reads.waiting -= len(requests)
	if len(requests) > 0 {
		l.waiting = nil
		return requests, view{now: s.clock.now(), staleBefore: s.clock.staleBefore, erased: s.erased}
	}
	if l.queued = false; l.unasked == 0 || l.failed {
		s.reads.release(l)
	}
	return nil, view{}
}

func (s *Store) answerFrom(l *load, r *request, v view) Answer {
	if l.region == nil {
		a, _ := r.answer(l.staged, v)
		return a
	}
	if l.failed {
		return r.miss()
	}
	e := r.extent(l.place.Offset(r.segment), l.place.Stride())
	record, n := format.ParseRecord(l.read[min(e.Offset-l.start, len(l.read)):], l.region.seed, e.Offset)
	if n != e.Stride {
		s.forget(l.region, e, true)
		return r.miss()
	}
	a, erased := r.answer(record, v)
	if erased {
		s.forget(l.region, e, false)
	}
	return a
}

// watchReads keeps a device that has stopped answering from holding up Interests.
func (s *Store) watchReads() {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			s.expireReads(tick)
			s.checkWriter()
		case <-s.stop:
			return
		}
	}
}

// expireReads moves the watchdog's time on. It gives up on requests that have
// waited too long, and on windows that nobody reads.
func (s *Store) expireReads(passed time.Duration) {
	var late []Answer
	s.mu.Lock()
	s.reads.watched += passed
	stuck, deadline := 0, s.reads.watched-readTimeout
	for l := range s.reads.loads {
		if l.queued && l.used <= deadline {
			stuck++
		}
		switch {
		case len(l.waiting) > 0 && l.waiting[0].since <= deadline:
			for _, r := range l.waiting {
				late = append(late, r.miss())
			}
			l.waiting = nil
		case !l.queued && s.reads.watched-l.used > tick:
			s.reads.release(l)
		}
	}
	s.reads.waiting -= len(late)
	s.counts.SkippedReads += int64(len(late))
	s.reads.hung = stuck >= readers
	s.mu.Unlock()
	if len(late) > 0 {
		s.readFailed(errHung)
		s.client.Answered(late)
	}
}
