package flash

import (
	"errors"
	"io/fs"
	"slices"
	"time"

	"github.com/chestore/chestore/internal/prefetch"
	"github.com/chestore/chestore/store/flash/internal/format"
)

const (
	// readers is how many reads can be at the device at once.
	readers = 16
	// bufferBytes has room for the windows and for the reads that requests wait for.
	bufferBytes = windowBytes + 6<<20
	// answersAtOnce keeps the client's turns short.
	answersAtOnce = 64
	// readTimeout is when a Fetch is given up, so that the Interest can still go upstream.
	readTimeout = 2 * time.Second
)

func (s *Store) serveReads() {
	for t := range s.tasks {
		s.reads.unstarted.Add(-1)
		data, err := s.read(t)
		for _, l := range t.loads {
			l.failed = err != nil
			l.check(data[min(l.start-t.start, len(data)):])
		}
		s.answerWaiting(t)
		s.locked(func() {
			for _, l := range t.loads {
				s.reads.leave(l)
			}
		})
	}
}

func (s *Store) read(t *transfer) ([]byte, error) {
	t.buffer = s.reads.buffers.Take(t.size)
	start := time.Now()
	n, err := s.device.ReadAt(t.loads[0].region.name, t.buffer, t.start)
	s.client.Read(time.Since(start))
	s.locked(func() { s.counts.ReadBytes += int64(n) })
	// A region may be evicted between the look-up and the read.
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		s.readFailed(err)
	}
	return t.buffer[:n], err
}

// check parses a load's records out of what was read, so that forwarding need not.
func (l *load) check(data []byte) {
	for i := l.mask.First(); i <= l.mask.Last(); i++ {
		offset := l.place.Offset(i)
		rest := data[min(offset-l.start, len(data)):]
		// The checksum reads in an order that the processor does not foresee.
		if next := rest[min(l.place.Stride(), len(rest)):]; len(next) > 0 {
			prefetch.Bytes(next[:min(l.place.Stride(), len(next))])
		}
		record, length := format.ParseRecord(rest, l.region.seed, offset)
		if length == l.place.Stride() {
			l.records[i] = record
		}
	}
}

// answerWaiting answers the requests that came while a transfer was read.
func (s *Store) answerWaiting(t *transfer) {
	s.answering.RLock()
	defer s.answering.RUnlock()
	s.mu.Lock()
	waiting, v := 0, s.view(s.clock.now())
	for _, l := range t.loads {
		l.loaded, waiting = true, waiting+len(l.waiting)
	}
	s.reads.waiting -= waiting
	s.mu.Unlock()
	answers := make([]Answer, 0, waiting)
	for _, l := range t.loads {
		for i := range l.waiting {
			answers = append(answers, Answer{})
			s.answerFrom(l, &l.waiting[i], v, &answers[len(answers)-1])
		}
	}
	for part := range slices.Chunk(answers, answersAtOnce) {
		s.client.Answered(part)
	}
}

func (s *Store) answerFrom(l *load, r *request, v view, a *Answer) {
	if l.failed {
		r.miss(a)
		return
	}
	record := l.records[r.segment%format.Span]
	if r.answer(record, v, a) {
		s.forget(l.region, r.extent(l.place.Offset(r.segment), l.place.Stride()), record.Wire == nil)
	}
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
		if l.loaded || l.transfer == nil {
			continue
		}
		if l.started <= deadline && l == l.transfer.loads[0] {
			stuck++
		}
		if len(l.waiting) > 0 && l.waiting[0].since <= deadline {
			for _, r := range l.waiting {
				late = append(late, Answer{})
				r.miss(&late[len(late)-1])
			}
			l.waiting = nil
		}
	}
	s.reads.reclaim(s.clock.now(), windowLife)
	s.reads.waiting -= len(late)
	s.counts.SkippedReads += int64(len(late))
	s.reads.hung = stuck >= readers
	s.mu.Unlock()
	if len(late) > 0 {
		s.readFailed(errHung)
		s.client.Answered(late)
	}
}
