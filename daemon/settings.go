package daemon

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/chestore/chestore/analysis"
	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/daemon/internal/engine"
	"github.com/chestore/chestore/daemon/internal/pit"
	"github.com/chestore/chestore/daemon/internal/snapshot"
	"github.com/chestore/chestore/daemon/internal/strategy"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/store"
)

// settings is a configuration in force, with what follows from it.
type settings struct {
	config.Config
	division config.Division
	classes  []engine.Class // in the order of division
	classOf  func(ndn.Name) uint8
	command  storeCommand
}

// Reload applies a new configuration, keeping the store's contents as far as
// they fit. If that is impossible the old one stays in force. A setting that
// takes a restart is logged and left as it was.
func (d *Daemon) Reload(c config.Config) error {
	d.reloading.Lock()
	defer d.reloading.Unlock()
	if d.ctx.Err() != nil {
		return errors.New("the daemon is stopping")
	}
	fixed := keepFixed(&c, &d.settings.Load().Config)
	if err := c.Check(); err != nil {
		if len(fixed) > 0 {
			err = fmt.Errorf("until a restart changes %s: %w", strings.Join(fixed, ", "), err)
		}
		return err
	}
	if len(fixed) > 0 {
		d.log.Warn("these settings change only at a restart", "keys", fixed)
	}
	if err := d.applyPeers(&c); err != nil {
		return err
	}
	d.apply(c)
	d.log.Info("reloaded", "memory", c.Memory.String(), "classes", len(c.Classes))
	return nil
}

// keepFixed puts back what cannot change while running, and lists its keys.
func keepFixed(c, old *config.Config) (keys []string) {
	keep(&keys, "level", &c.Level, old.Level)
	keep(&keys, "listen", &c.Listen, old.Listen)
	keep(&keys, "allow", &c.Allow, old.Allow)
	keep(&keys, "flash-dir", &c.FlashDir, old.FlashDir)
	if old.Flash == 0 || c.Flash == 0 { // the tier can be resized, but not added or removed
		keep(&keys, "flash", &c.Flash, old.Flash)
		keep(&keys, "flash-writes-per-day", &c.FlashWritesPerDay, old.FlashWritesPerDay)
	}
	keep(&keys, "http", &c.HTTP, old.HTTP)
	keep(&keys, "log-format", &c.LogFormat, old.LogFormat)
	keep(&keys, "limits.packet-size", &c.Limits.PacketSize, old.Limits.PacketSize)
	keep(&keys, "limits.faces", &c.Limits.Faces, old.Limits.Faces)
	keep(&keys, "limits.fragments", &c.Limits.Fragments, old.Limits.Fragments)
	keep(&keys, "limits.queue-per-face", &c.Limits.QueuePerFace, old.Limits.QueuePerFace)
	return keys
}

func keep[T any](keys *[]string, key string, value *T, old T) {
	if !reflect.DeepEqual(*value, old) {
		*keys, *value = append(*keys, key), old
	}
}

func (d *Daemon) apply(c config.Config) {
	d.commanding.Lock()
	defer d.commanding.Unlock()
	old := d.settings.Load()
	s := newSettings(c, old)
	inForce := engine.Settings{
		Limits: engine.Limits{
			Components: c.Limits.NameComponents, Lifetime: time.Duration(c.Limits.InterestLifetime),
			PIT: pit.Limits{Total: c.Limits.PITEntries, PerFace: c.Limits.PITEntriesPerFace},
		},
		Classes: s.classes, ClassOf: s.classOf, Layout: s.layout(), Strategies: strategiesOf(&c), Regions: c.Regions,
	}
	d.mu.Lock()
	if old == nil || !s.classifiesLike(old) || s.Policy != old.Policy {
		inForce.Refile = s.FirstPolicy()
		d.policies = slices.Repeat([]snapshot.PolicyStatus{{Policy: s.FirstPolicy()}}, len(s.division.Pools))
	}
	inForce.Models = d.modelConfig(s)
	d.forwarder.Configure(inForce)
	d.settings.Store(s)
	d.mu.Unlock()
	d.resizeFlash(s)
	d.forwarder.TrimMemory()
	d.switchPolicies(false)
	d.manager.Allow(config.Prefixes(c.ManageFrom))
	d.manager.Readvertiser.SetOrigins(c.Readvertised())
	d.connectUpstreams(&c, false)
}

func strategiesOf(c *config.Config) (choices []strategy.Choice) {
	for _, choice := range c.Strategies {
		chosen, _ := strategy.Parse(choice.Strategy) // it has been checked
		choices = append(choices, strategy.Choice{Prefix: choice.Prefix, Strategy: chosen})
	}
	return choices
}

// newSettings carries each class's counters over by its name, and automatic budgets while
// the configuration divides the store as before.
func newSettings(c config.Config, old *settings) *settings {
	s := &settings{Config: c, division: c.Divide()}
	s.classOf = s.division.Classifier()
	counters := map[string]*engine.Results{}
	if old != nil {
		s.obey(old.command)
		for i, class := range old.division.Classes {
			counters[class.Name] = old.classes[i].Results
		}
		if slices.Equal(s.division.Members, old.division.Members) && slices.Equal(s.division.Pools, old.Divide().Pools) {
			s.division.Pools = old.division.Pools
		}
	}
	for _, class := range s.division.Members {
		s.classes = append(s.classes, engine.Class{Pool: class.Pool, Results: cmp.Or(counters[class.Name], new(engine.Results))})
	}
	return s
}

func (s *settings) layout() (layout store.Layout) {
	for _, pool := range s.division.Pools {
		layout.Budgets = append(layout.Budgets, pool.Memory)
	}
	for _, class := range s.division.Members {
		if class.Pool == analysis.NoPool {
			class.Pool = store.NoPool
		}
		layout.Pools = append(layout.Pools, class.Pool)
	}
	return layout
}

// classifiesLike reports whether every packet keeps its class and pool.
func (s *settings) classifiesLike(old *settings) bool {
	return slices.Equal(s.division.Members, old.division.Members) &&
		slices.EqualFunc(s.division.Classes, old.division.Classes, func(a, b config.Class) bool {
			return slices.EqualFunc(a.Prefixes, b.Prefixes, ndn.Name.Equal)
		})
}

func (d *Daemon) modelConfig(s *settings) live.Config {
	c := live.Config{
		Window: time.Duration(s.Window), Policy: live.Policy(s.Policy),
		Pools: slices.Clone(s.division.Pools), Classes: s.division.Members,
	}
	d.modelGroup(&c)
	d.modelFlash(&c)
	s.command.model(&c)
	return c
}

// remodel tells the models that the flash tier or the peer group has changed.
func (d *Daemon) remodel() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.estimator.Reconfigure(d.modelConfig(d.settings.Load()))
}
