package daemon

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/daemon/internal/engine"
	"github.com/chestore/chestore/daemon/internal/fib"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/ndn/mgmt"
	"github.com/chestore/chestore/peering"
)

// faceEvents gives the forwarder the packets, and logs what happens to faces.
type faceEvents struct {
	*engine.Forwarder
	daemon *Daemon
}

func (e faceEvents) Changed(f *face.Face, down error) {
	e.Forwarder.Changed(f, down)
	e.daemon.peers.FaceChanged(f)
	e.daemon.manager.FaceChanged(f, down)
	switch log := e.daemon.log; {
	case !f.Persistent() && down == nil:
		log.Debug("face opened", "face", f.ID(), "remote", f.Remote())
	case f.Err() != nil:
		log.Debug("face closed", "face", f.ID(), "remote", f.Remote(), "reason", down)
	case down == nil:
		log.Info("connected", "face", f.ID(), "remote", f.Remote())
	default:
		log.Warn("not connected; retrying", "face", f.ID(), "remote", f.Remote(), "reason", down)
	}
}

func (d *Daemon) listen(c *config.Config) error {
	for _, l := range c.Listeners() {
		options := l.Options()
		options.Log = d.log
		bound, err := d.faces.Listen(l.URI, options)
		switch {
		case err == nil:
			d.addresses.Listen = append(d.addresses.Listen, bound)
			d.manager.Listening(bound)
		case !l.Optional:
			return err
		case len(c.Listen) == 0:
			d.log.Warn("not listening on a default address; applications can set NDN_CLIENT_TRANSPORT=tcp://127.0.0.1:6363", "reason", err)
		default:
			d.log.Warn("not listening on an optional address", "reason", err)
		}
	}
	return nil
}

// connectUpstreams keeps the faces that are still wanted, so a reload breaks
// no connection that it need not. If newPorts is set, those over UDP are made
// anew all the same, to send from a port that is now being listened on.
func (d *Daemon) connectUpstreams(c *config.Config, newPorts bool) {
	current, wanted := *d.upstreams.Load(), map[config.Link]*face.Face{}
	var routes []fib.Route
	for _, r := range append([]config.Route{{Prefix: ndn.Name{}, Upstream: c.Upstream}}, c.Routes...) {
		for _, hop := range r.Upstream {
			hop.URI = c.NextHop(hop.URI)
			f := cmp.Or(wanted[hop.Link], current[hop.Link])
			if f != nil && newPorts && f == current[hop.Link] && hop.URI.Transport() == "udp" && !hop.URI.Multicast() {
				f = nil
			}
			if f == nil || f.Err() != nil {
				f = d.faces.Connect(hop.URI, face.Options{MTU: hop.MTU, NoNacks: hop.NoNacks, Reliability: hop.Reliability})
			}
			wanted[hop.Link] = f
			routes = append(routes, fib.Route{
				Prefix: r.Prefix, Face: f, Origin: fib.OriginConfig, Cost: uint64(hop.Cost), Flags: mgmt.ChildInherit,
				// By address alone, so that caches that differ in transport still agree.
				Bidder: peering.NewBidder(hop.URI.Address, uint64(hop.Weight)),
			})
		}
	}
	for _, r := range d.forwarder.ReplaceRoutes(fib.OriginConfig, routes) {
		d.log.Error("the routing table is full", "prefix", r.Prefix)
	}
	kept := slices.Collect(maps.Values(wanted))
	for link, f := range current {
		// A group has one face, whatever its link settings.
		if wanted[link] != f && (!f.MultiAccess() || !slices.Contains(kept, f)) {
			f.Close()
		}
	}
	d.upstreams.Store(&wanted)
}

// Dial connects a client in this process through memory, as a local application.
func (d *Daemon) Dial(ctx context.Context, c *client.Client) (*face.Face, error) {
	return c.Pipe(ctx, d.faces)
}
