package live

import (
	"slices"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/internal/objects"
	"github.com/chestore/chestore/analysis/live/internal/shadow"
)

// learnBytes is the memory that the pools share. With 2 MiB for the inbox and
// 4 for package objects, and 14 for the shadows, the whole stays under 32.
const learnBytes = 9 << 20

// books is the state of the models, and what they have said so far.
type books struct {
	config   Config
	pools    []*pool
	accounts []*account // by class index
	known    []*account // former classes included
	objects  *objects.Estimator

	started, now time.Time
	slot         int // the slot that is filling
	slotEnds     time.Time
	unsettled    bool // requests have come since the last forecast

	switched chan struct{}
	// declined counts the packets that flash turned away, by slot.
	declined     [windowSlots + 1]float64
	everDeclined float64

	pacer pacer
	// unstudied is the traffic of each class that the models have not seen
	// since the books were last settled, and skipped the count of all such.
	unstudied []measured
	skipped   uint64
}

// advance moves the clock forward, and with it the window.
func (b *books) advance(now time.Time) {
	length := max(b.config.Window/windowSlots, 1)
	if b.started.IsZero() {
		b.started, b.slotEnds = now, now.Add(length)
	}
	if now.Before(b.now) {
		return // faces read the clock at slightly different times
	}
	if !now.Before(b.slotEnds) {
		b.settle()
		passed := now.Sub(b.slotEnds)/length + 1
		b.slotEnds = b.slotEnds.Add(passed * length)
		for range min(passed, windowSlots+1) {
			b.slot = (b.slot + 1) % (windowSlots + 1)
			b.declined[b.slot] = 0
			for _, a := range b.known {
				a.slots[b.slot] = tally{}
			}
		}
	}
	b.now = now
}

// record measures requests, and has the models study those that they need to.
func (b *books) record(requests []analysis.Request, times []shadow.Millis) {
	for from := 0; from < len(requests); from += partRequests {
		part := requests[from:min(from+partRequests, len(requests))]
		b.unsettled = true
		if b.pacer.skips(b.now, len(part)) {
			b.skipped += countByClass(b.unstudied, part)
			continue
		}
		b.study(part, times[from:])
		if b.pacer.studied(len(part), b.pools) {
			b.settle() // what was skipped is like the requests so far, not the next
		}
	}
}

// recordOverflow takes over the requests that found the inbox full.
func (b *books) recordOverflow(d *delivery) {
	b.unsettled = true
	b.skipped += d.skipped
	for class := range b.unstudied {
		b.unstudied[class].add(&d.overflow[class])
	}
}

func (b *books) study(requests []analysis.Request, times []shadow.Millis) {
	for i := range requests {
		r := &requests[i]
		if int(r.Class) >= len(b.accounts) {
			continue
		}
		a := b.accounts[r.Class]
		a.open.measured.count(r)
		p := a.pool
		if r.Charge == 0 || p == nil {
			if r.Outcome == analysis.Aggregated {
				a.expectJoined(r)
			}
			continue
		}
		if r.Segment > 0 {
			p.segmented = true
		}
		if r.Path != analysis.Relayed && p.store.Add(a.store, r) && p.store.Flush() {
			p.forecastStore(b.now)
		}
		if p.group != nil && r.Path != analysis.ForPeer && p.group.Add(a.group, r) && p.group.Flush() {
			p.forecastGroup(b.now)
		}
		// The object models and the shadows describe the larger tier alone, so they get its price.
		if p.onFlash() {
			r.Charge = r.Size + uint16(b.config.FlashOverhead)
		}
		if r.Path != analysis.Relayed && !b.config.NoShadows {
			b.showShadows(a, r, times[i])
		}
	}
	b.objects.Observe(requests)
}

// settle has the models forecast every request so far, and posts the results.
func (b *books) settle() {
	if !b.unsettled {
		return
	}
	b.unsettled = false
	for _, p := range b.pools {
		p.forecastStore(b.now)
		p.forecastGroup(b.now)
		p.shadows.Flush()
	}
	b.objects.Refresh()
	for class, a := range b.accounts {
		a.expectObjects(b.objects.Forecast(class))
		a.expectShadows()
		a.expectSharedWarmth()
		a.expectAlike(&b.unstudied[class])
		a.post(b.slot)
	}
	clear(b.unstudied)
}

// configure applies a configuration to settled books.
func (b *books) configure(config Config) {
	if config.Window != b.config.Window {
		b.slotEnds = b.now
	}
	b.config, b.pacer, b.unstudied = config, pacer{}, make([]measured, len(config.Classes))
	members := make([][]*account, len(config.Pools))
	b.accounts = make([]*account, len(config.Classes))
	for i, class := range config.Classes {
		b.accounts[i] = b.account(class.Name)
		if class.Pool != analysis.NoPool {
			members[class.Pool] = append(members[class.Pool], b.accounts[i])
		}
	}
	b.objects.Reconfigure(config.Pools, config.Classes)
	for class, a := range b.accounts {
		a.objects = b.objects.Forecast(class)
	}
	b.pools = inherit(members)
	for _, a := range b.known {
		i := slices.IndexFunc(members, func(m []*account) bool { return slices.Contains(m, a) })
		if i < 0 || a.pool != b.pools[i] {
			a.pool, a.store, a.group, a.occupancy = nil, nil, nil, Tiers{}
		}
	}
	for i, p := range b.pools {
		p.configure(&b.config, config.Pools[i], members[i], learnBytes/len(b.pools))
		p.configureShadows(b.switched)
	}
}

// account finds or opens the account of a class.
func (b *books) account(name string) *account {
	for _, a := range b.known {
		if a.name == name {
			return a
		}
	}
	b.known = append(b.known, &account{name: name})
	return b.known[len(b.known)-1]
}

// inherit returns a pool for each set of classes: one that a member was in, so
// that what it has learnt is kept, or else a new one.
func inherit(members [][]*account) []*pool {
	pools := make([]*pool, len(members))
	taken := make(map[*pool]bool)
	for i := range pools {
		pools[i] = new(pool)
		for _, a := range members[i] {
			if a.pool != nil && !taken[a.pool] {
				pools[i], taken[a.pool] = a.pool, true
				break
			}
		}
	}
	return pools
}
