package daemon

import (
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/chestore/chestore/daemon/internal/metrics"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store/flash"
)

// flashTier is what the daemon has of flash. All of it is zero without that tier.
type flashTier struct {
	store       atomic.Pointer[flash.Store]
	readSeconds prometheus.Histogram
	// fit is set under Daemon.mu, by whoever holds reloading.
	fit flashFit
}

func (d *Daemon) openFlash(s *settings) error {
	if s.Flash == 0 {
		return nil
	}
	readSeconds := metrics.NewFlashReads(s.Level)
	tier, err := flash.Open(s.FlashDir, s.FlashConfig(), flash.Client{
		Answered: d.forwarder.FlashAnswered, Log: d.log,
		Read: func(took time.Duration) { readSeconds.Observe(took.Seconds()) },
	})
	if err != nil {
		return err
	}
	d.flash.readSeconds = readSeconds
	d.flash.store.Store(tier)
	d.forwarder.SetFlash(tier)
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
