package engine

import (
	"slices"
	"time"

	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/daemon/internal/strategy"
	"github.com/chestore/chestore/internal/rtt"
	"github.com/chestore/chestore/ndn/face"
)

// An upstream may stay connected and answer nothing. Only real Interests can tell,
// since no other is sure to get an answer from all that can be an upstream.
const (
	// silenceLimit is how long it may do so before its names go elsewhere, unless it usually takes longer.
	silenceLimit = 2 * time.Second
	// probeInterval is how often it then gets a copy of an Interest.
	probeInterval = time.Second
	// It is shown as down once it has also left this many Interests unanswered.
	downAfter = 3
	// silenceCheck is how often the next hops are looked at.
	silenceCheck = 250 * time.Millisecond
)

// hopRecord is what is known of a face that has been asked.
type hopRecord struct {
	roundTrip rtt.Estimator
	// unanswered counts the Interests since its last answer, from firstAsked to lastAsked.
	unanswered            int
	firstAsked, lastAsked pit.Instant
	answers               uint64 // the face's count of them at firstAsked
	silent                bool
}

// hopRecords has those of all faces. Most packets in a row go to one, so the latest is at hand.
type hopRecords struct {
	byFace     map[*face.Face]*hopRecord
	latestFace *face.Face
	latest     *hopRecord
	nextCheck  pit.Instant // for silence
}

// of is a face's record, or nil.
func (r *hopRecords) of(f *face.Face) *hopRecord {
	if f != r.latestFace {
		r.latestFace, r.latest = f, r.byFace[f]
	}
	return r.latest
}

func (r *hopRecords) add(f *face.Face) *hopRecord {
	r.byFace[f], r.latestFace = new(hopRecord), nil
	return r.of(f)
}

func (r *hopRecords) remove(f *face.Face) {
	delete(r.byFace, f)
	r.latestFace, r.latest = nil, nil
}

// noteAsked is for an Interest that should get an answer.
func (b *batch) noteAsked(to *face.Face) {
	h := b.hops.of(to)
	if h == nil {
		if !to.Up() { // its record would never be removed
			return
		}
		h = b.hops.add(to)
	}
	if h.unanswered == 0 {
		h.firstAsked, h.answers = b.now, answersOn(to)
	}
	h.unanswered, h.lastAsked = h.unanswered+1, b.now
}

// noteAnswered takes the Data for an Interest that was sent. If it was sent more
// than once, the time since the last is all that is sure.
func (b *batch) noteAnswered(out *pit.Out) {
	if h := b.hops.of(out.Face); h != nil {
		h.roundTrip.Add(b.now.Sub(out.Sent))
		b.fetchTime = h.roundTrip.Mean()
		h.unanswered, h.silent = 0, false
	}
}

// measure tells a strategy that learns of the Data or Nack for an Interest that was sent.
func (b *batch) measure(e *pit.Entry, out *pit.Out) {
	if !strategy.Measures(b.strategies.For(e.Name)) {
		return
	}
	asker := e.InFrom(out.Asker)
	if asker == nil {
		return
	}
	switch routes := b.routes(travelOf(e, asker)); {
	case len(routes) == 0:
	case out.Nack != 0:
		b.measurements.Refused(routes[0].Prefix, out.Face)
	default:
		b.measurements.Answered(routes[0].Prefix, out.Face, b.now.Sub(out.Sent))
	}
}

// answersOn counts late and unwanted ones too, such as those to a probe.
func answersOn(f *face.Face) uint64 {
	in, _ := f.Traffic()
	return in.Data + in.Nacks
}

// checkSilence finds the upstreams that have stopped or started answering.
func (b *batch) checkSilence() {
	if b.now < b.hops.nextCheck {
		return
	}
	b.hops.nextCheck = b.now.Add(silenceCheck)
	fellSilent := false
	for f, h := range b.hops.byFace {
		switch {
		case h.unanswered == 0:
		case answersOn(f) != h.answers:
			h.unanswered, h.silent = 0, false
		case !h.silent && f.Persistent() && b.now.Sub(h.firstAsked) > max(silenceLimit, h.roundTrip.Limit(0)):
			h.silent, fellSilent = true, true
		}
	}
	if fellSilent {
		b.leaveSilentHops()
	}
}

// leaveSilentHops sends elsewhere the Interests that have somewhere else to go.
func (b *batch) leaveSilentHops() {
	for _, e := range b.pit.Entries() {
		if len(e.Out) == 0 || e.Latest().Ended || e.Latest().ToOwner || !b.isSilent(e.Latest().Face) {
			continue
		}
		asker := e.InFrom(e.Latest().Asker)
		if asker != nil && asker.NextHop == 0 && b.hasOtherWay(e, asker) {
			loseFace(e, e.Latest())
			b.fetch(e, onChange)
		}
	}
}

func (b *batch) hasOtherWay(e *pit.Entry, in *pit.In) bool {
	routes := b.routes(travelOf(e, in))
	return slices.ContainsFunc(routes, func(r *fib.Route) bool {
		return r.Competes(routes[0]) && r.Face.Up() && !b.isSilent(r.Face) && in.Refusal(r.Face) == 0
	})
}

func (b *batch) isSilent(f *face.Face) bool {
	h := b.hops.of(f)
	return h != nil && h.silent
}

// Answers is false for a face that is down, and for an upstream that has left several
// Interests unanswered for long.
func (f *Forwarder) Answers(to *face.Face) bool {
	f.pitMu.Lock()
	defer f.pitMu.Unlock()
	h := f.hops.of(to)
	return to.Up() && (h == nil || !h.silent || h.unanswered < downAfter || answersOn(to) != h.answers)
}
