package daemon

import (
	"cmp"
	"fmt"
	"net"
	"net/http"

	"golang.org/x/net/netutil"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/daemon/internal/metrics"
	"github.com/chestore/chestore/daemon/internal/web"
)

// maxHTTPConnections keeps HTTP clients from using up the descriptors that faces need.
const maxHTTPConnections = 256

// Handler serves all that the daemon's own HTTP address does: the metrics, the health checks,
// the JSON API and the status page. It works also if that address is off.
func (d *Daemon) Handler() http.Handler { return d.site }

func (d *Daemon) serveHTTP(c *config.Config) error {
	d.site = web.New(web.Node{
		Log: d.log, Metrics: metrics.Handler(c.Level, d.summary, d.flash.readSeconds),
		Status: d.snapshot, Summary: d.summary, Analysis: d.estimator.Snapshot, Erase: d.Erase,
		Token:    func() (string, error) { return d.settings.Load().HTTPToken() },
		Stopping: func() bool { return d.ctx.Err() != nil },
	})
	d.running.Go(func() { d.site.Record(d.ctx) })
	if c.HTTP == config.Off {
		return nil
	}
	listener, err := net.Listen("tcp", cmp.Or(c.HTTP, config.DefaultHTTP))
	if err != nil && c.HTTP == "" {
		d.log.Warn("serving no metrics: choose another address with --http", "reason", err)
		return nil
	}
	if err != nil {
		return fmt.Errorf("http: %w", err)
	}
	d.addresses.HTTP = listener.Addr().String()
	d.running.Go(func() { d.site.Serve(d.ctx, netutil.LimitListener(listener, d.descriptors.http)) })
	return nil
}
