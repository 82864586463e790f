package forward

import (
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
)

// Flash is the tier under memory. Its methods are called with a lock held, so
// none of them may wait, keep its arguments, or call the forwarder itself.
type Flash interface {
	// Read reports whether it has begun to look for an Interest's Data. If so,
	// [Forwarder.FlashAnswered] must follow.
	Read(now time.Time, interest *ndn.Interest, class uint8) bool
	// Put offers it a Data that has been fetched.
	Put(now time.Time, wire []byte, data *ndn.Data, id chunking.ID, class uint8)
	// Touch tells it of hits in memory. Calls are concurrent.
	Touch(hits []store.Hit)
}

// SetFlash puts a tier under memory.
func (t *Tables) SetFlash(flash Flash) { t.batch.flash = flash }

// FlashAnswer is the end of one read.
type FlashAnswer struct {
	// Interest has the name and selectors of the one that was read for.
	Interest ndn.Interest
	// Wire is nil if there is no Data to serve.
	Wire []byte
	// Freshness is what is left of the Data's freshness period.
	Freshness time.Duration
	// Stale is set if there was Data, but MustBeFresh ruled it out.
	Stale bool
}

// askFlash reports whether a new entry now waits for a read.
func (b *batch) askFlash(e *pit.Entry) bool {
	if b.flash == nil || e.In[0].Path == analysis.Relayed {
		return false
	}
	class := b.classOf(e.Interest.Name)
	if b.classes[class].Bypass || !b.flash.Read(b.now, &e.Interest, class) {
		return false
	}
	e.State = pit.AskedFlash
	b.pit.Schedule(e)
	return true
}

// FlashAnswered serves what was found, and fetches what was not.
func (f *Forwarder) FlashAnswered(answers []FlashAnswer) {
	f.Update(func(t *Tables) {
		for i := range answers {
			t.batch.onFlashAnswer(&answers[i])
		}
	})
}

func (b *batch) onFlashAnswer(a *FlashAnswer) {
	e := b.pit.Find(&a.Interest)
	if e == nil || e.State != pit.AskedFlash {
		return
	}
	first := &e.In[0]
	_, digest := e.Interest.Target()
	if a.Wire == nil || b.data.Parse(a.Wire) != nil || digest != nil && !ndn.HasDigest(a.Wire, digest) {
		if a.Stale && !first.Counted {
			first.Outcome = analysis.Stale
		}
		b.fetch(e, attempt{nonce: first.Nonce})
		return
	}
	if !first.Counted {
		first.Outcome = analysis.FlashHit
	}
	d := delivery{wire: a.Wire, id: chunking.Identify(b.data.Name), class: b.classOf(b.data.Name)}
	b.data.Freshness = a.Freshness
	b.keepInMemory(&d)
	b.matched = append(b.matched[:0], e)
	b.satisfy(b.matched, &d)
}
