package live

import (
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/objects"
)

// sampleBytes is the memory for sampled names, shared by all pools. With the
// inbox, the histograms and analysis/objects, the whole stays under 16 MiB.
const sampleBytes = 8 << 20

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
	unsettled    bool
	skipped      uint64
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
			for _, a := range b.known {
				a.slots[b.slot] = tally{}
			}
		}
	}
	b.now = now
}

// record measures requests and hands them to the models.
func (b *books) record(requests []analysis.Request) {
	b.unsettled = true
	b.objects.Observe(requests)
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
	}
}

func (b *books) recordSkipped(d *delivery) {
	b.settle()
	b.skipped += d.skipped
	for class, a := range b.accounts {
		a.expectAlike(&d.overflow[class])
		a.post(b.slot)
	}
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
	}
	b.objects.Refresh()
	for class, a := range b.accounts {
		a.expectObjects(b.objects.Forecast(class))
		a.post(b.slot)
	}
}

// configure applies a configuration to settled books.
func (b *books) configure(config Config) {
	if config.Window != b.config.Window {
		b.slotEnds = b.now
	}
	b.config = config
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
	former := make(map[*account]*pool, len(b.known))
	for _, a := range b.known {
		former[a], a.pool = a.pool, nil
	}
	for i, p := range b.pools {
		for _, a := range members[i] {
			if a.pool = p; former[a] != p {
				a.store, a.group, a.occupancy = nil, nil, Tiers{}
			}
		}
		p.configure(&b.config, config.Pools[i], members[i], sampleBytes/len(b.pools))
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
