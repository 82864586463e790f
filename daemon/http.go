package daemon

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"golang.org/x/net/netutil"

	"github.com/chestore/chestore/daemon/config"
)

// maxHTTPConnections keeps HTTP clients from using up the descriptors that faces need.
const maxHTTPConnections = 256

func (d *Daemon) serveHTTP(c *config.Config) error {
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
	server := &http.Server{
		Handler:           d.httpRoutes(c.Level),
		ErrorLog:          slog.NewLogLogger(d.log.Handler(), slog.LevelDebug),
		ReadHeaderTimeout: 5 * time.Second,
		ReadTimeout:       10 * time.Second,
		WriteTimeout:      30 * time.Second,
		IdleTimeout:       90 * time.Second,
		MaxHeaderBytes:    32 << 10,
	}
	d.running.Go(func() { _ = server.Serve(netutil.LimitListener(listener, d.descriptors.http)) })
	d.running.Go(func() {
		<-d.ctx.Done()
		grace, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		if server.Shutdown(grace) != nil {
			_ = server.Close()
		}
	})
	return nil
}

func (d *Daemon) httpRoutes(level int) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", d.metricsHandler(level))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", d.serveReadiness)
	mux.HandleFunc("GET "+statusPath, func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, d.status()) })
	mux.HandleFunc("POST /api/v1/erase", d.withToken(d.serveErase))
	d.pageRoutes(mux)
	return mux
}

// serveReadiness does not depend on upstreams: a cache that has lost them is
// needed more than ever.
func (d *Daemon) serveReadiness(w http.ResponseWriter, _ *http.Request) {
	if d.ctx.Err() != nil {
		http.Error(w, "stopping", http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ready")
}

func writeJSON[T any](w http.ResponseWriter, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	_ = json.NewEncoder(w).Encode(body) // it fails only if the client has gone
}
