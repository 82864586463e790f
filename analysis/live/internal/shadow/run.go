package shadow

import (
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/internal/policy"
)

// Requests are run in batches, one shadow after another, since a shadow is several
// times as quick once it is in the processor's cache. A batch is short while the
// shadows are growing, and under auto, which must not be late.
const shortBatch, longBatch = 256, 4096

type waiting struct {
	Request
	bytes   uint16
	results [Kinds + 1]result
	tally   *Tally
}

// Add takes a request that the shadows see, for a packet of so many bytes. Its
// results are in the tally by the next [Pool.Flush].
func (p *Pool) Add(r Request, bytes uint16, t *Tally) {
	r.switches = p.chooser.switches
	p.waiting = append(p.waiting, waiting{Request: r, bytes: bytes, tally: t})
	if len(p.waiting) >= p.batch {
		p.Flush()
	}
}

// Joined tells that a request has joined one of the store's fetches. No policy hears of that.
func (p *Pool) Joined() { p.joinableFor = p.config.MostItems }

// Flush runs the requests that wait.
func (p *Pool) Flush() {
	fetchTime := time.Duration(p.config.FetchTime.Load())
	how := p.fetching(fetchTime)
	for kind, shadow := range p.caches[:Kinds] {
		if shadow != nil {
			p.runShadow(kind, how)
		}
	}
	p.joinableFor = max(p.joinableFor-len(p.waiting), 0)
	held := p.mostHeld()
	for i := range p.waiting {
		p.finish(&p.waiting[i], held, fetchTime)
	}
	p.waiting, p.batch = p.waiting[:0], shortBatch
	if held < p.held+shortBatch/8 && p.config.Policy != policy.Auto {
		p.batch = min(longBatch, p.config.MostItems)
	}
	for p.held = held; p.held > p.config.MostItems; p.held = p.mostHeld() {
		p.sample, p.thinnedAt, p.batch = p.sample.Thinner(), p.config.Budget, shortBatch
		p.each(func(shadow cache) { shadow.Narrow(p.sample) })
	}
}

func (p *Pool) runShadow(kind int, how fetching) {
	shadow, underWay := p.caches[kind], &p.underWay[kind]
	own, prefetches := shadow.(*ofKind)
	instant := how.takes == 0 && len(underWay.queue) == 0
	for i := range p.waiting {
		if prefetches && i+2 < len(p.waiting) {
			own.Expect(p.waiting[i+1].Key, p.waiting[i+2].Key)
		}
		if w := &p.waiting[i]; instant {
			w.results[kind] = shadow.request(&w.Request)
		} else {
			w.results[kind], _ = underWay.request(shadow, &w.Request, how)
		}
	}
}

// fetching is for the shadows of the policies. Their fetches take no time unless that would matter.
func (p *Pool) fetching(fetchTime time.Duration) fetching {
	// Some policies keep a new packet for only a hundredth of the usual stay.
	const partsOfStay = 128
	if !p.pace.outlasts(partsOfStay, p.config.Budget) {
		return fetching{}
	}
	return fetching{fetchTime, p.mostAside(), p.joinableFor > 0}
}

func (p *Pool) mostHeld() (most int) {
	p.each(func(shadow cache) { most = max(most, shadow.Len()) })
	return most
}

// finish tallies a request that each kind's shadow has had.
func (p *Pool) finish(w *waiting, held int, fetchTime time.Duration) {
	r, results, t := &w.Request, &w.results, w.tally
	if own := p.caches[Running]; own != nil {
		results[Running] = own.request(r)
	}
	share, one := p.sample.Share(), analysis.Hits{Requests: 1, Bytes: float64(w.bytes)}
	for i, standIn := range p.standIn {
		results[i] = results[standIn]
		if results[i] != hit {
			add(&t.Misses[i], one, 1/share)
		}
	}
	if results[Running] != hit {
		t.Missed.add(r.Key, 1, share)
		add(&t.ByAsker[r.Asker], one, 1/share)
		switch r.Asker {
		case UserOfOwned:
			t.OwnedMissed.add(r.Key, 1, share*p.config.Owned)
		case User:
			p.askIdleOwners(r, one, t)
		}
	}
	if r.Missed && results[Running] == hit {
		t.Lost.add(r.Key, 1, share)
	} else if !r.Missed && results[Running] != hit {
		t.Lost.add(r.Key, -1, share)
	}
	p.pace.note(r, 1/share, fetchTime)
	p.followSizes(r, results[lru], fetchTime, one, t)
	if p.config.Policy == policy.Auto {
		var earlier float64
		if r.Segment != policy.Loose {
			earlier = share * float64(r.Segment)
		}
		if best := p.standIn[p.chooser.note(results, r.dormant, earlier, p.running, held)]; best != p.running {
			p.follow(best)
			p.config.Switched()
		}
	}
}
