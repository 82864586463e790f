package engine

import (
	"slices"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash"
)

// Flash is the tier under memory. Its methods are on the packets' path, so
// none of them may wait, keep its arguments, or call the forwarder itself.
type Flash interface {
	// Fetch, Flush, Release and Outranks are those of [flash.Store]. When Fetch
	// has to read, [Forwarder.FlashAnswered] must follow.
	Fetch(now time.Time, interest *ndn.Interest, a *flash.Answer) (reading bool)
	Flush()
	Release(answers []flash.Answer)
	Outranks(now time.Time, interest *ndn.Interest, name ndn.Name) bool
	// Offer is for a Data that has been fetched. With no pool it is not stored, but outdates what flash has.
	Offer(pool int, id chunking.ID, wire []byte)
	// Touch tells it of a hit in memory. Calls are concurrent.
	Touch(pool int, id chunking.ID)
}

// SetFlash puts a tier under memory.
func (f *Forwarder) SetFlash(flash Flash) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.flash = flash
}

// outranked reports whether flash has a better answer than a hit in memory: that
// may have only an older version, or an object's later segments.
func (b *batch) outranked(hit *store.Hit) bool {
	if !hit.Interest.CanBePrefix || b.flash == nil {
		return false
	}
	var held ndn.Data
	_ = held.Parse(hit.Wire) // it was parsed when it came
	return len(held.Name) > len(hit.Interest.Name) && !b.classes[b.classOf(hit.Interest.Name)].bypasses() &&
		b.flash.Outranks(b.time, hit.Interest, held.Name)
}

// askFlash is for an Interest that memory had this outcome for. If flash has the
// Data in a buffer, it answers the Interest, and the outcome is a hit.
func (b *batch) askFlash(a *arrival, outcome analysis.Outcome) (_ analysis.Outcome, reading bool) {
	// Flash has nothing fresher of a name than memory has.
	stale := outcome == analysis.Stale && !a.interest.CanBePrefix
	if b.flash == nil || b.noServe || stale || a.path == analysis.Relayed || b.classes[b.classOf(a.interest.Name)].bypasses() {
		return outcome, false
	}
	b.askedFlash = true
	n := len(b.buffered)
	b.buffered = append(b.buffered, flash.Answer{})
	answer := &b.buffered[n]
	reading = b.flash.Fetch(b.time, a.interest, answer)
	if answer.Result != store.Found {
		if answer.Result == store.Stale {
			outcome = analysis.Stale
		}
		b.buffered = slices.Delete(b.buffered, n, n+1)
		return outcome, reading
	}
	d := b.promote(answer)
	b.results.add(&b.classes[d.class].Results.ByOutcome[analysis.FlashHit])
	b.observeData(&d, a.interest.MustBeFresh, analysis.FlashHit, a.path)
	a.markHit(b.send(a.Face, d.wire))
	return analysis.FlashHit, false
}

// noHeaders are those of a Data from flash.
var noHeaders ndn.Link

// promote copies a chunk that flash has found to memory, unless its reader has gone through
// more than memory holds. The rest of such a read would only push out what else is there.
func (b *batch) promote(found *flash.Answer) (d delivery) {
	d.describe(&found.Data, found.Wire, nil, &noHeaders)
	d.class = b.classOf(found.Data.Name)
	if class := b.classes[d.class]; !class.bypasses() && found.RunBytes <= b.budgets[class.Pool] {
		b.keepInMemory(&d)
	}
	return d
}

func (b *batch) startFlashReads() {
	if b.askedFlash {
		b.askedFlash = false
		b.flash.Flush()
	}
}

// releaseFlashBuffers follows the sending of the hits that lie in them.
func (b *batch) releaseFlashBuffers() {
	if len(b.buffered) > 0 {
		b.flash.Release(b.buffered)
		b.buffered = slices.Delete(b.buffered, 0, len(b.buffered))
	}
}

// FlashAnswered serves what was found, and fetches what was not.
func (f *Forwarder) FlashAnswered(answers []flash.Answer) {
	b := f.begin(time.Now())
	b.lock()
	for i := range answers {
		b.onFlashAnswer(&answers[i])
	}
	b.unlock()
	b.end()
}

func (b *batch) onFlashAnswer(a *flash.Answer) {
	e := b.pit.Find(&ndn.Interest{Name: a.Name, CanBePrefix: a.CanBePrefix, MustBeFresh: a.MustBeFresh}, pit.KeyOf(a.Name))
	if e == nil || e.State != pit.AskedFlash {
		return
	}
	if a.Result == store.Found {
		d := b.promote(a)
		b.matched = append(b.matched[:0], e)
		b.satisfy(b.matched, &d)
		return
	}
	if a.Result == store.Stale {
		e.In[0].Outcome = analysis.Stale
	}
	e.State = pit.Arrived
	b.fetch(e, onChange)
}

func (b *batch) touchFlash(hits []store.Hit) {
	for i := range hits {
		if class := b.classes[hits[i].Class]; !class.bypasses() {
			b.flash.Touch(class.Pool, hits[i].ID)
		}
	}
}
