package chunking

import (
	"fmt"
	"time"

	"github.com/chestore/chestore/ndn"
)

// awaited finds the segment of a name, unless it has come or was not asked for.
func (p *pipeline) awaited(name ndn.Name) *segment {
	object, number, ok := cutSegment(name)
	if i := number - uint64(p.first); ok && i < uint64(len(p.pending)) && p.pending[i].stage != arrived && object.Equal(p.object.name) {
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
		s.retryAt = a.at
		p.move(s, returned)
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
		s.nack, s.retryAt = a.nack, a.at.Add(sweepInterval<<min(s.tries-1, 5))
		p.move(s, returned)
		if a.nack == ndn.NackCongestion {
			p.congestion.cut(s.sent, a.at)
		}
	}
}

func (p *pipeline) onSegment(s *segment, data *ndn.Data, a arrival) {
	s.data = data
	p.move(s, arrived)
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
		p.counts[p.pending[len(p.pending)-1].stage]--
		p.pending = p.pending[:len(p.pending)-1]
	}
}

func (p *pipeline) writeReady() error {
	for len(p.pending) > 0 && p.pending[0].stage == arrived {
		if err := p.write(p.object, p.pending[0].data.Content); err != nil {
			return err
		}
		p.counts[arrived]--
		p.pending[0].data, p.pending = nil, p.pending[1:]
		p.first, p.progressed = p.first+1, time.Now()
	}
	return nil
}
