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

// stage is how far a segment has got.
type stage uint8

const (
	wanted   stage = iota // to be asked for, once the window has room
	inFlight              // asked for
	returned              // answered to no use, and waiting to be wanted again
	arrived
)

// segment is one that has been asked for and not yet written.
type segment struct {
	stage stage
	data  *ndn.Data

	nonce           uint32
	tries, rejected int
	sent, retryAt   time.Time
	nack            ndn.NackReason // of the latest try that drew one
}

// pipeline reads the segments of one object.
type pipeline struct {
	*fetch
	object     *object
	congestion congestion
	first      int64            // the number of pending[0], which is the next to write
	pending    []segment        // every segment from there that has been asked for
	counts     [arrived + 1]int // of the pending segments, by stage
	progressed time.Time
	wire       []byte
}

func newPipeline(f *fetch, o *object) *pipeline {
	return &pipeline{fetch: f, object: o, first: f.result.Segments, congestion: newCongestion(f.options.MaxWindow), progressed: time.Now()}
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
			err = p.handleWaiting()
			if err == nil {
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

func (p *pipeline) move(s *segment, to stage) {
	p.counts[s.stage]--
	p.counts[to]++
	s.stage = to
}

func (p *pipeline) hasRoom() bool { return p.counts[inFlight] < int(p.congestion.window) }

// fill asks again for what was lost, and then for more.
func (p *pipeline) fill() {
	for i := 0; p.counts[wanted] > 0 && p.hasRoom(); i++ {
		if p.pending[i].stage == wanted {
			p.result.Retries++
			p.send(i)
		}
	}
	for p.hasRoom() && p.counts[returned] == 0 && len(p.pending) < reorderWindows*p.options.MaxWindow &&
		!p.beyondEnd(p.first+int64(len(p.pending))) {
		p.pending = append(p.pending, segment{})
		p.counts[wanted]++
		p.send(len(p.pending) - 1)
	}
}

func (p *pipeline) send(i int) {
	s := &p.pending[i]
	p.move(s, inFlight)
	s.tries++
	s.nonce, s.sent = rand.Uint32(), time.Now()
	s.retryAt = s.sent.Add(min(p.congestion.rto, p.options.Timeout/3))
	interest := ndn.Interest{Name: p.object.convention.withSegment(p.object.name, uint64(p.first)+uint64(i)), Nonce: s.nonce}
	p.wire = interest.Append(p.wire[:0])
	p.face.Send(p.wire, nil)
}

// sweep finds the segments that are to be asked for again.
func (p *pipeline) sweep(now time.Time) error {
	if len(p.pending) > 0 && now.Sub(p.progressed) > p.options.Timeout {
		trouble := client.ErrTimeout
		if nack := p.pending[0].nack; nack != 0 {
			trouble = client.NackError{Reason: nack}
		}
		return fmt.Errorf("segment %d did not come in %v: %w", p.first, p.options.Timeout, trouble)
	}
	for i := range p.pending {
		s := &p.pending[i]
		if s.stage == wanted || s.stage == arrived || now.Before(s.retryAt) {
			continue
		}
		if s.stage == inFlight {
			p.congestion.timedOut(s.sent, now)
		}
		p.move(s, wanted)
		if p.counts[inFlight] == 0 {
			p.congestion.restart()
		}
	}
	return nil
}
