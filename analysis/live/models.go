package live

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/internal/objects"
	"github.com/chestore/chestore/analysis/live/internal/shadow"
)

// learnBytes is the memory that the pools share. With 2 MiB for the inbox and
// 4 for package objects, and 14 for the shadows, the whole stays under 32.
const learnBytes = 9 << 20

// models is what has been learnt from the requests, and what has been predicted of them.
type models struct {
	config   Config
	pools    []*pool
	accounts []*account // by class index
	known    []*account // former classes included
	objects  *objects.Estimator

	started, now time.Time
	slot         int // the slot that is filling
	slotEnds     time.Time
	unsettled    bool // requests have come since the last forecast

	// changed has a value when a pool should have another policy or budget.
	changed  chan struct{}
	balancer balancer
	// fetchTime is how long a fetch usually takes. Any goroutine may set it.
	fetchTime atomic.Int64
	// declined counts the packets that flash turned away, by slot.
	declined     [windowSlots + 1]float64
	everDeclined float64

	pacer pacer
	// unstudied is the traffic of each class that the models have not seen
	// since they were last settled, and skipped the count of all such.
	unstudied []measured
	skipped   uint64
}

// advance moves the clock forward, and with it the window.
func (m *models) advance(now time.Time) {
	length := max(m.config.Window/windowSlots, 1)
	if m.started.IsZero() {
		m.started, m.slotEnds = now, now.Add(length)
	}
	if now.Before(m.now) {
		return // faces read the clock at slightly different times
	}
	if !now.Before(m.slotEnds) {
		m.settle()
		passed := now.Sub(m.slotEnds)/length + 1
		m.slotEnds = m.slotEnds.Add(passed * length)
		for range min(passed, windowSlots+1) {
			m.slot = (m.slot + 1) % (windowSlots + 1)
			m.declined[m.slot] = 0
			for _, a := range m.known {
				a.slots[m.slot] = tally{}
			}
		}
	}
	m.now = now
}

// record measures requests, and has the models study those that they need to.
func (m *models) record(requests []analysis.Request, marked time.Time, delays []micros) {
	for from := 0; from < len(requests); from += partRequests {
		part := requests[from:min(from+partRequests, len(requests))]
		m.unsettled = true
		if m.pacer.skips(m.now, len(part)) {
			m.skipped += countByClass(m.unstudied, part)
			continue
		}
		m.study(part, marked.Sub(m.started), delays[from:])
		if m.pacer.studied(len(part), m.pools) {
			m.settle() // what was skipped is like the requests so far, not the next
		}
		if m.balancer.isDue(len(part)) {
			m.settle()
			if m.balancer.balance(m.pools) {
				m.signalChange()
			}
		}
	}
}

// recordOverflow takes over the requests that found the inbox full.
func (m *models) recordOverflow(d *delivery) {
	m.unsettled = true
	m.skipped += d.skipped
	for class := range m.unstudied {
		m.unstudied[class].add(&d.overflow[class])
	}
}

func (m *models) study(requests []analysis.Request, marked time.Duration, delays []micros) {
	for i := range requests {
		r := &requests[i]
		if int(r.Class) >= len(m.accounts) {
			continue
		}
		a := m.accounts[r.Class]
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
			p.forecastStore(m.now)
		}
		asker := m.config.askerOf(r)
		if p.users != nil && asker != shadow.Peer {
			p.studyUser(a, r, asker, m.now)
		}
		// The object models and the shadows describe the larger tier alone, so they get its price.
		if p.onFlash() {
			r.Charge = r.Size + uint16(m.config.FlashOverhead)
		}
		if !m.config.NoShadows {
			m.showShadows(a, r, asker, marked+delays[i].duration())
		}
	}
	m.objects.Observe(requests)
}

// settle has the models forecast every request so far, and posts the results.
func (m *models) settle() {
	if !m.unsettled {
		return
	}
	m.unsettled = false
	for _, p := range m.pools {
		p.forecastStore(m.now)
		p.forecastUsers(m.now)
		p.shadows.Flush()
	}
	m.objects.Refresh()
	for class, a := range m.accounts {
		a.expectObjects(m.objects.Forecast(class))
		a.expectShadows(m.config.Group)
		a.predictSkipped(&m.unstudied[class])
		a.post(m.slot)
	}
	clear(m.unstudied)
}

// configure applies a configuration to settled models.
func (m *models) configure(config Config) {
	if config.Window != m.config.Window {
		m.slotEnds = m.now
	}
	m.config, m.pacer, m.unstudied = config, pacer{}, make([]measured, len(config.Classes))
	members := make([][]*account, len(config.Pools))
	m.accounts = make([]*account, len(config.Classes))
	for i, class := range config.Classes {
		m.accounts[i] = m.account(class.Name)
		if class.Pool != analysis.NoPool {
			members[class.Pool] = append(members[class.Pool], m.accounts[i])
		}
	}
	m.objects.Reconfigure(config.Pools, config.Classes)
	for class, a := range m.accounts {
		a.objects = m.objects.Forecast(class)
	}
	m.pools = inherit(members)
	for _, a := range m.known {
		i := slices.IndexFunc(members, func(pool []*account) bool { return slices.Contains(pool, a) })
		if i < 0 || a.pool != m.pools[i] {
			a.pool, a.store, a.owned, a.occupancy = nil, nil, nil, Tiers{}
		}
	}
	for i, p := range m.pools {
		p.configure(&m.config, config.Pools[i], members[i], learnBytes/len(m.pools))
		p.configureShadows(m.signalChange, &m.fetchTime)
	}
	m.balancer.configure(&m.config)
}

func (m *models) signalChange() {
	select {
	case m.changed <- struct{}{}:
	default:
	}
}

// account finds or opens the account of a class.
func (m *models) account(name string) *account {
	for _, a := range m.known {
		if a.name == name {
			return a
		}
	}
	m.known = append(m.known, &account{name: name})
	return m.known[len(m.known)-1]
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
