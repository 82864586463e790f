package forward

import (
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash"
)

// Flash is the tier under memory. Its methods are called with a lock held, so
// none of them may wait, keep its arguments, or call the forwarder itself.
type Flash interface {
	// Fetch reports whether it may have an Interest's Data. If so, it has either
	// called atOnce, or [Forwarder.FlashAnswered] must follow.
	Fetch(interest *ndn.Interest, atOnce func(flash.Answer)) bool
	// Put offers it a Data that has been fetched.
	Put(now time.Time, wire []byte, data *ndn.Data, id chunking.ID, class uint8)
	// Touch tells it of hits in memory. Calls are concurrent.
	Touch(hits []store.Hit)
}

// SetFlash puts a tier under memory.
func (t *Tables) SetFlash(flash Flash) { t.batch.flash = flash }

// askFlash reports whether flash has taken a new entry over. It may end the entry.
func (b *batch) askFlash(e *pit.Entry) bool {
	if b.flash == nil {
		return false
	}
	// Flash has nothing fresher of a name than memory has.
	first := &e.In[0]
	if first.Path == analysis.Relayed || first.Outcome == analysis.Stale && !e.Interest.CanBePrefix {
		return false
	}
	if b.classes[b.classOf(e.Interest.Name)].Bypass {
		return false
	}
	e.State = pit.AskedFlash
	b.pit.Schedule(e)
	if !b.flash.Fetch(&e.Interest, b.onFlashAnswer) {
		e.State = pit.Unsent
		return false
	}
	return true
}

// FlashAnswered serves what was found, and fetches what was not.
func (f *Forwarder) FlashAnswered(answers []flash.Answer) {
	f.Update(func(t *Tables) {
		for _, a := range answers {
			t.batch.onFlashAnswer(a)
		}
	})
}

func (b *batch) onFlashAnswer(a flash.Answer) {
	e := b.pit.Find(&ndn.Interest{Name: a.Name, CanBePrefix: a.CanBePrefix, MustBeFresh: a.MustBeFresh})
	if e == nil || e.State != pit.AskedFlash {
		return
	}
	first := &e.In[0]
	if a.Result != store.Found || b.data.Parse(a.Wire) != nil {
		if a.Result == store.Stale && !first.Counted {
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
