package daemon

import (
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/chunking"
	"github.com/chestore/chestore/daemon/internal/forward"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/store/flash"
)

// flashTier is what the daemon has of flash. All of it is zero without that tier.
type flashTier struct {
	store       atomic.Pointer[flash.Store]
	readSeconds prometheus.Histogram
	// fit is set inside forwarder.Update, by whoever holds reloading.
	fit flashFit
}

// FlashStatus is the flash tier.
type FlashStatus struct {
	flash.Stats
	// Usage is the sum of the pools.
	flash.Usage
	BudgetBytes int64 `json:"budget_bytes"`
	// Failure is the device's latest error, and empty while it works.
	Failure string `json:"failure,omitempty"`
}

// flashByClass is the store as the forwarder sees it, which knows classes and not pools.
type flashByClass struct {
	*flash.Store
	settings *atomic.Pointer[settings]
}

func (f flashByClass) Put(_ time.Time, wire []byte, _ *ndn.Data, id chunking.ID, class uint8) {
	f.Offer(f.settings.Load().division.Members[class].Pool, id, wire)
}

func (f flashByClass) Retire(id chunking.ID) { f.Offer(analysis.NoPool, id, nil) }

func (f flashByClass) Touch(hits []store.Hit) {
	classes := f.settings.Load().division.Members
	for i := range hits {
		if pool := classes[hits[i].Class].Pool; pool != analysis.NoPool {
			f.Store.Touch(pool, hits[i].ID)
		}
	}
}

func (d *Daemon) openFlash(s *settings) error {
	if s.Flash == 0 {
		return nil
	}
	readSeconds := newReadHistogram(s.Level)
	tier, err := flash.Open(s.FlashDir, s.FlashConfig(), flash.Client{
		Answered: d.forwarder.FlashAnswered, Log: d.log,
		Read: func(took time.Duration) { readSeconds.Observe(took.Seconds()) },
	})
	if err != nil {
		return err
	}
	d.flash.readSeconds = readSeconds
	d.flash.store.Store(tier)
	d.forwarder.Update(func(t *forward.Tables) { t.SetFlash(flashByClass{tier, &d.settings}) })
	d.fitFlash(tier, true)
	d.running.Go(func() { d.keepFlashFitted(tier) })
	return nil
}

func (d *Daemon) resizeFlash(s *settings) {
	tier := d.flash.store.Load()
	if tier == nil {
		return
	}
	c := s.FlashConfig()
	for _, pool := range d.policies {
		c.PoolPolicies = append(c.PoolPolicies, pool.Policy)
	}
	if err := tier.Reconfigure(c); err != nil {
		d.log.Error("flash keeps its old settings", "error", err)
	}
	d.fitFlash(tier, true)
}

func (d *Daemon) eraseFlash(prefix ndn.Name) error {
	if tier := d.flash.store.Load(); tier != nil {
		return tier.Erase(prefix)
	}
	return nil
}

func (d *Daemon) closeFlash() error {
	if tier := d.flash.store.Load(); tier != nil {
		return tier.Close()
	}
	return nil
}

func (d *Daemon) flashStatus() *FlashStatus {
	tier := d.flash.store.Load()
	if tier == nil {
		return nil
	}
	status := &FlashStatus{Stats: tier.Stats(), BudgetBytes: int64(d.settings.Load().Flash)}
	for _, pool := range status.Pools {
		status.Packets, status.Bytes = status.Packets+pool.Packets, status.Bytes+pool.Bytes
		status.DiskBytes, status.Capacity = status.DiskBytes+pool.DiskBytes, status.Capacity+pool.Capacity
	}
	if err := status.Stats.Failure; err != nil {
		status.Failure = err.Error()
	}
	return status
}
