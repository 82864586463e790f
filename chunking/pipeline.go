package chunking

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
)

const (
	sweepInterval = 20 * time.Millisecond
	// reorderWindows is how many full windows may arrive while an earlier
	// segment is missing. It bounds the memory.
	reorderWindows = 8
	// maxRejections is how often a segment may come damaged before a fetch
	// concludes that a cache holds it so.
	maxRejections = 3
)

// segment is one that has been asked for and not yet written.
type segment struct {
	data *ndn.Data // nil until it has come

	nonce           uint32
	tries, rejected int
	sent, retryAt   time.Time
	nack            ndn.NackReason // of the latest try that drew one
	returned        bool           // the latest try was answered, but to no use
}

// pipeline reads the segments of one object.
type pipeline struct {
	*fetch
	object     *object
	congestion congestion
	first      int64     // the number of pending[0], which is the next to write
	pending    []segment // every segment from there that has been asked for
	inFlight   int
	progressed time.Time
	wire       []byte
}

func newPipeline(f *fetch, o *object) *pipeline {
	return &pipeline{fetch: f, object: o, congestion: newCongestion(f.options.MaxWindow), progressed: time.Now()}
}

func (p *pipeline) beyondEnd(number int64) bool {
	return p.object.last != unknown && number > p.object.last
}

func (p *pipeline) run(ctx context.Context) (err error) {
	ticker := time.NewTicker(sweepInterval)
	defer ticker.Stop()
	for err == nil && !p.beyondEnd(p.first) {
		p.fill()
		p.face.Flush()
		select {
		case a := <-p.arrivals:
			err = p.handle(a)
		case <-ticker.C:
			if err = p.handleWaiting(); err == nil {
				err = p.sweep(time.Now())
			}
		case <-ctx.Done():
			return ctx.Err()
		}
		if err == nil {
			err = p.handleWaiting()
		}
	}
	return err
}

func (p *pipeline) fill() {
	for p.inFlight < int(p.congestion.window) && len(p.pending) < reorderWindows*p.options.MaxWindow &&
		!p.beyondEnd(p.first+int64(len(p.pending))) {
		p.pending = append(p.pending, segment{})
		p.inFlight++
		p.send(len(p.pending) - 1)
	}
}

func (p *pipeline) send(i int) {
	s := &p.pending[i]
	s.tries++
	s.nonce, s.sent, s.returned = rand.Uint32(), time.Now(), false
	s.retryAt = s.sent.Add(min(p.congestion.timeout(s.tries), p.options.Timeout/4))
	interest := ndn.Interest{Name: p.object.convention.withSegment(p.object.name, uint64(p.first)+uint64(i)), Nonce: s.nonce}
	p.wire = interest.Append(p.wire[:0])
	p.face.Send(p.wire, nil)
}

// awaited finds the segment of a name, unless it has come or was not asked for.
func (p *pipeline) awaited(name ndn.Name) *segment {
	object, number, ok := cutSegment(name)
	if i := number - uint64(p.first); ok && i < uint64(len(p.pending)) && p.pending[i].data == nil && object.Equal(p.object.name) {
		return &p.pending[i]
	}
	return nil
}

func (p *pipeline) handleWaiting() (err error) {
	for n := len(p.arrivals); n > 0 && err == nil; n-- {
		err = p.handle(<-p.arrivals)
	}
	return err
}

func (p *pipeline) handle(a arrival) error {
	if a.nack != 0 {
		p.onNack(a)
		return nil
	}
	data := new(ndn.Data)
	if data.Parse(a.wire) != nil {
		return nil
	}
	s := p.awaited(data.Name)
	if s == nil {
		return nil
	}
	if err := p.accept(data); err != nil {
		s.rejected++
		s.retryAt, s.returned = a.at, true
		// A later one may lie past an end that is not yet known.
		if s.rejected >= maxRejections && s == &p.pending[0] {
			return fmt.Errorf("segment %d: %w", p.first, err)
		}
		return nil
	}
	p.onSegment(s, data, a)
	return p.writeReady()
}

// onNack retries sooner than a timeout would, but still backs off: a route may
// be missing only while a producer or a link comes back.
func (p *pipeline) onNack(a arrival) {
	var interest ndn.Interest
	if interest.Parse(a.wire) != nil {
		return
	}
	if s := p.awaited(interest.Name); s != nil && s.nonce == interest.Nonce {
		s.nack, s.returned, s.retryAt = a.nack, true, a.at.Add(s.retryAt.Sub(s.sent)/8)
		if a.nack == ndn.NackCongestion {
			p.congestion.cut(s.sent, a.at)
		}
	}
}

func (p *pipeline) onSegment(s *segment, data *ndn.Data, a arrival) {
	s.data = data
	p.inFlight--
	if s.tries == 1 && a.at.After(s.sent) {
		p.congestion.measure(a.at.Sub(s.sent))
	}
	if a.marked {
		p.result.CongestionMarks++
		p.congestion.cut(s.sent, a.at)
	} else {
		p.congestion.grow()
	}
	if p.object.last == unknown {
		p.object.last = lastSegment(data.FinalBlock)
	}
	for len(p.pending) > 0 && p.beyondEnd(p.first+int64(len(p.pending))-1) {
		if p.pending[len(p.pending)-1].data == nil {
			p.inFlight--
		}
		p.pending = p.pending[:len(p.pending)-1]
	}
}

func (p *pipeline) writeReady() error {
	for len(p.pending) > 0 && p.pending[0].data != nil {
		if err := p.write(p.object, p.pending[0].data.Content); err != nil {
			return err
		}
		p.pending[0].data, p.pending = nil, p.pending[1:]
		p.first, p.progressed = p.first+1, time.Now()
	}
	return nil
}

// sweep asks again for the earliest overdue segments, a window's worth at most.
func (p *pipeline) sweep(now time.Time) error {
	if len(p.pending) > 0 && now.Sub(p.progressed) > p.options.Timeout {
		trouble := client.ErrTimeout
		if nack := p.pending[0].nack; nack != 0 {
			trouble = client.NackError{Reason: nack}
		}
		return fmt.Errorf("segment %d did not come in %v: %w", p.first, p.options.Timeout, trouble)
	}
	for i, resent := 0, 0; i < len(p.pending) && resent < int(p.congestion.window); i++ {
		if s := &p.pending[i]; s.data == nil && now.After(s.retryAt) {
			if !s.returned {
				p.congestion.cut(s.sent, now)
			}
			p.result.Retries++
			resent++
			p.send(i)
		}
	}
	return nil
}
