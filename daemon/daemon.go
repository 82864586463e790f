package daemon

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/daemon/internal/engine"
	"github.com/chestore/chestore/daemon/internal/manage"
	"github.com/chestore/chestore/daemon/internal/snapshot"
	"github.com/chestore/chestore/daemon/internal/web"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/store"
)

// Options are what a daemon takes from the program that runs it.
type Options struct {
	// Log may be nil.
	Log *slog.Logger
	// Version is reported in the status and the metrics.
	Version string

	// tamper lets a test put a faulty store in the real one's place.
	tamper func(*store.Store) engine.Memory
}

// Daemon is one cache node.
type Daemon struct {
	log         *slog.Logger
	version     string
	started     time.Time
	addresses   Addresses
	descriptors descriptors

	estimator *live.Estimator
	forwarder *engine.Forwarder
	faces     *face.Set
	manager   *manage.Server
	site      *web.Site
	flash     flashTier
	peers     peerGroup

	ctx     context.Context // ends when the daemon is closed
	stop    context.CancelFunc
	running sync.WaitGroup

	// reloading makes changes of configuration take turns.
	reloading sync.Mutex
	// commanding does so for all that replaces the settings. cs/config cannot wait for reloading,
	// whose holder may be waiting for the face that asked.
	commanding sync.Mutex
	upstreams  atomic.Pointer[map[config.Link]*face.Face]

	// mu is held to change the settings, the policies or flash's fit, and to read them
	// together with the forwarder or the models. It is taken after reloading, and before the forwarder's lock.
	mu       sync.Mutex
	policies []snapshot.PolicyStatus
	// settings is replaced, and never changed.
	settings atomic.Pointer[settings]
}

// Start runs a daemon, which is accepting faces by the time that it returns.
func Start(c config.Config, options Options) (*Daemon, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	d, err := assemble(&c, options)
	if err != nil {
		return nil, err
	}
	d.apply(c)
	d.running.Go(func() { d.estimator.Run(d.ctx) })
	d.running.Go(func() { d.forwarder.Run(d.ctx) })
	d.running.Go(d.followShadows)
	d.running.Go(func() { d.manager.Readvertiser.Run(d.ctx) })
	if err := d.open(&c); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	d.log.Info("ready", "cache_level", c.Level, "memory", c.Memory.String(), "policy", c.Policy, "listen", d.addresses.Listen, "http", d.addresses.HTTP)
	return d, nil
}

// assemble makes the parts, none of which runs or has its settings yet.
func assemble(c *config.Config, options Options) (*Daemon, error) {
	memory, err := store.New(c.FirstPolicy(), store.Layout{})
	if err != nil {
		return nil, err
	}
	d := &Daemon{
		log: cmp.Or(options.Log, slog.New(slog.DiscardHandler)), version: options.Version, started: time.Now(),
		estimator: live.New(live.Config{}),
	}
	d.upstreams.Store(new(map[config.Link]*face.Face))
	d.ctx, d.stop = context.WithCancel(context.Background())
	var served engine.Memory = memory
	if options.tamper != nil {
		served = options.tamper(memory)
	}
	d.forwarder = engine.New(served, d.estimator)
	d.descriptors = shareDescriptors(c)
	if room := d.descriptors.faces; room > 0 && room < c.Limits.Faces {
		d.log.Warn("the limit on open files allows fewer connections than limits.faces: raise it with ulimit -n or LimitNOFILE",
			"open_files", d.descriptors.limit, "connections", room)
	}
	d.faces = face.NewSet(faceEvents{d.forwarder, d}, face.Limits{
		PacketSize: int(c.Limits.PacketSize), Faces: c.Limits.Faces, Descriptors: d.descriptors.faces,
		Fragments: c.Limits.Fragments, QueueBytes: int(c.Limits.QueuePerFace),
	})
	d.manager = d.newManager()
	d.preparePeers()
	return d, nil
}

// open starts flash, the listeners, the peers and HTTP.
func (d *Daemon) open(c *config.Config) error {
	if err := d.openFlash(d.settings.Load()); err != nil {
		return err
	}
	if err := d.listen(c); err != nil {
		return err
	}
	d.connectUpstreams(c, true)
	if err := d.applyPeers(c); err != nil {
		return err
	}
	return d.serveHTTP(c)
}

// Addresses tells the ports that were chosen where port 0 was asked for.
func (d *Daemon) Addresses() Addresses { return d.addresses }

// Close stops the daemon, and waits until it has.
func (d *Daemon) Close() error {
	d.stop()
	d.reloading.Lock()
	d.peers.Close()
	d.faces.Close()
	d.reloading.Unlock() // whoever takes it now finds the daemon stopping
	d.running.Wait()
	return d.closeFlash()
}
