package daemon

import (
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/ndn"
)

type flashTier struct{}

// FlashStatus is the flash tier.
type FlashStatus struct{}

func (d *Daemon) openFlash(*settings) error        { return nil }
func (d *Daemon) resizeFlash(*settings)            {}
func (d *Daemon) modelFlash(*live.Config)          {}
func (d *Daemon) eraseFlash(ndn.Name) (int, error) { return 0, nil }
func (d *Daemon) closeFlash() error                { return nil }
func (d *Daemon) flashStatus() *FlashStatus        { return nil }
func (d *Daemon) flashMetrics() []metric           { return nil }
