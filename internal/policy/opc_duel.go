package policy

import "math"

// OPC's rules pay when readers come on their own. When they follow each other through
// objects larger than the pool, LRU serves every follower and OPC none. So both run in
// miniature, and while LRU hits more, OPC takes each new chunk for an object by itself.
// That makes it LRU.
type duel struct {
	sample     Sample
	plain, opc *Cache[struct{}]
	budget     int64
	// lead is how many hits more LRU has had lately, in turns of a miniature.
	lead     float64
	lruLeads bool
	// giveWay is the lead by which OPC takes over again. It doubles each time that OPC fails.
	giveWay float64
}

const (
	// duelItems bounds each miniature, so that the two take some 200 kB.
	duelItems = 1024
	// LRU takes over at a small lead, and gives way only to a clear one of OPC's. A mix
	// of the two is worse than either, so while LRU runs it is credited with a handicap.
	takeOver                  = 1.0 / 16
	leastGiveWay, mostGiveWay = 0.5, 4
	handicap                  = 0.02
	// A lead counts up to so much, so that a change of traffic soon shows.
	mostLead = 1
)

func newDuel(budget int64) *duel {
	return &duel{
		sample: Sample{silverStride, math.MaxUint64}, budget: budget,
		plain: NewCache[struct{}](Kind{New: newLRU}, budget),
		opc:   NewCache[struct{}](Kind{New: func(rows *Rows) Policy { return newStrictOPC(rows) }}, budget),
	}
}

// request is for an item that the pool itself held, or did not.
func (d *duel) request(item *Item, held bool) {
	items := max(d.plain.Len(), d.opc.Len(), 1)
	hit := 1 / float64(items)
	if d.plain.Request(item) {
		d.lead += hit
	}
	// While OPC runs it is judged by the pool, whose history is not that of the miniature.
	if wouldHit := d.opc.Request(item); d.lruLeads && wouldHit || !d.lruLeads && held {
		d.lead -= hit
	}
	d.judge(hit)
	if items > duelItems {
		d.sample = d.sample.Thinner()
		d.plain.Narrow(d.sample)
		d.opc.Narrow(d.sample)
	}
}

func (d *duel) judge(hit float64) {
	switch {
	case d.lruLeads:
		d.lead = min(d.lead+handicap*hit, mostLead)
		d.lruLeads = d.lead > -d.giveWay
	case d.lead > takeOver:
		d.lruLeads, d.giveWay = true, min(max(2*d.giveWay, leastGiveWay), mostGiveWay)
	default:
		d.lead = max(d.lead, -mostLead)
	}
}

// guardedOPC is OPC with a duel, from the first object of several chunks.
type guardedOPC struct {
	*opc
	duel *duel
}

func newOPC(rows *Rows) Policy { return &guardedOPC{opc: newStrictOPC(rows)} }

func (g *guardedOPC) Offer(item *Item) bool {
	if g.duel == nil && (item.Segment == Loose || item.Segment == 0) {
		return g.opc.Offer(item)
	}
	if g.duel == nil || item.Budget < g.duel.budget/2 { // the sample would be too thin
		g.duel = newDuel(item.Budget)
	}
	d := g.duel
	if d.budget != item.Budget {
		d.budget = item.Budget
		d.plain.Resize(d.budget)
		d.opc.Resize(d.budget)
	}
	if d.sample.Has(item.Object, item.Segment) {
		d.request(item, false)
	}
	g.likeLRU = d.lruLeads
	if g.likeLRU {
		item.Segment = Loose
	}
	return g.opc.Offer(item)
}

func (g *guardedOPC) Touch(hits []Hit) {
	g.opc.Touch(hits)
	for i := 0; g.duel != nil && i < len(hits); i++ {
		if h := &hits[i]; g.duel.sample.Has(h.Object, h.Segment) {
			g.duel.request(&Item{Key: g.Key(h.Ref), Object: h.Object, Segment: h.Segment, Size: g.Size(h.Ref), Ends: h.Ends, Last: h.Last}, true)
		}
	}
}
