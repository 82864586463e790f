package live

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/internal/objects"
)

// Estimator measures a cache's hits and predicts them.
type Estimator struct {
	inbox    inbox
	wake     chan struct{}
	running  atomic.Bool
	snapshot atomic.Pointer[Snapshot]

	mu     sync.Mutex // held for model work; guards what follows
	spare  *delivery
	models models
}

// New returns an estimator that has seen nothing.
func New(config Config) *Estimator {
	e := &Estimator{wake: make(chan struct{}, 1), spare: newDelivery()}
	e.inbox.filling = newDelivery()
	e.models.objects, e.models.changed = objects.New(nil, nil), make(chan struct{}, 1)
	e.Reconfigure(config)
	return e
}

// Observe records requests that ended at about now. It does not keep batch.
//
// While Run is running, Observe only copies: it neither allocates nor waits
// for the models. Otherwise it does their work itself from time to time, so
// that a caller on a simulated clock loses nothing, however fast it goes.
func (e *Estimator) Observe(now time.Time, batch []analysis.Request) {
	for part := range slices.Chunk(batch, wakeAt) {
		if !e.inbox.put(now, part) {
			continue
		}
		if !e.running.Load() {
			e.catchUp()
			continue
		}
		select {
		case e.wake <- struct{}{}:
		default:
		}
	}
}

// Run does the models' work on the real clock until ctx ends, and refreshes
// the snapshot at least once a second.
func (e *Estimator) Run(ctx context.Context) {
	e.running.Store(true)
	defer e.running.Store(false)
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-e.wake:
			e.catchUp()
		case <-timer.C:
			e.Refresh(time.Now())
			quarter := time.Duration(e.Snapshot().WindowSeconds / 4 * float64(time.Second))
			timer.Reset(min(max(quarter, 10*time.Millisecond), 900*time.Millisecond))
		}
	}
}

// Refresh brings the snapshot up to now, with every request observed so far.
// It is cheap enough to call for each scrape.
func (e *Estimator) Refresh(now time.Time) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.drain(&e.models.config)
	e.models.advance(now)
	e.models.settle()
	e.snapshot.Store(e.models.report())
}

// Snapshot returns the latest results, which the caller must not change.
func (e *Estimator) Snapshot() *Snapshot { return e.snapshot.Load() }

// Switched has a value when [Estimator.Choices] or [Estimator.Budgets] may have changed.
func (e *Estimator) Switched() <-chan struct{} { return e.models.changed }

// Choices is the policy that each pool should run. Only [PolicyAuto] makes them differ.
func (e *Estimator) Choices() (choices []Policy) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, p := range e.models.pools {
		choices = append(choices, Policy(p.shadows.Running().Name))
	}
	return choices
}

// Budgets is the memory that each pool should have. It differs from the configuration
// only for pools that are Auto. The models take it for granted only after [Estimator.Reconfigure].
func (e *Estimator) Budgets() []int64 {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.Clone(e.models.balancer.budgets)
}

// FetchTook tells how long fetches have lately been taking. A store with more misses would
// have more of them under way for requests to join. It never waits.
func (e *Estimator) FetchTook(usually time.Duration) { e.models.fetchTime.Store(int64(usually)) }

// Declined records that so many fetched packets were not stored, for a reason that is
// not the policy's, such as a spent write budget. Each can explain one miss.
func (e *Estimator) Declined(packets int64) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.models.declined[e.models.slot] += float64(packets)
	e.models.everDeclined += float64(packets)
}

// Reconfigure applies config to the requests that follow. A class keeps its
// counts by name, and a pool what it has learnt if it keeps one of its classes.
func (e *Estimator) Reconfigure(config Config) {
	config = config.withDefaults()
	config.Pools, config.Classes = slices.Clone(config.Pools), slices.Clone(config.Classes)
	e.mu.Lock()
	defer e.mu.Unlock()
	e.drain(&config)
	e.models.settle()
	e.models.configure(config)
	e.snapshot.Store(e.models.report())
}

func (e *Estimator) catchUp() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.drain(&e.models.config)
}

// drain records what is in the inbox, and readies it for requests under next.
func (e *Estimator) drain(next *Config) {
	d := e.inbox.swap(e.spare, next, e.models.pacer.isCalm())
	for i, m := range d.marks {
		end := len(d.requests)
		if i+1 < len(d.marks) {
			end = d.marks[i+1].offset
		}
		e.models.advance(m.time)
		e.models.record(d.requests[m.offset:end], m.time, d.delays[m.offset:end])
	}
	if d.skipped > 0 {
		e.models.recordOverflow(d)
	}
	e.spare = d
}
