// Package web is a daemon's HTTP side: metrics, health, the JSON API and the status page.
// It knows the daemon only as a [Node].
package web

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"slices"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/overview"
	"github.com/chestore/chestore/daemon/internal/snapshot"
	"github.com/chestore/chestore/daemon/internal/view"
	"github.com/chestore/chestore/ndn"
)

// StatusPath is where the snapshot is served.
const StatusPath = "/api/v1/status"

// Node is what the routes need of a daemon. Its functions are called concurrently.
type Node struct {
	Log     *slog.Logger
	Metrics http.Handler
	Status  func() *snapshot.Status
	// Summary is Status without its lists of faces and routes.
	Summary func() *snapshot.Status
	// Analysis is the models' latest result, which costs nothing to get.
	Analysis func() *live.Snapshot
	// Token is the secret that allows changes, or empty if none is allowed.
	Token func() (string, error)
	// Erase drops all under a prefix, and returns how many packets left memory.
	Erase    func(prefix ndn.Name) (int, error)
	Stopping func() bool
}

// Site is the routes of one daemon.
type Site struct {
	*http.ServeMux
	node Node
	past history
}

// New returns the routes. The page has a history only while [Site.Record] runs.
func New(node Node) *Site {
	s := &Site{ServeMux: http.NewServeMux(), node: node}
	s.Handle("GET /metrics", node.Metrics)
	s.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	s.HandleFunc("GET /readyz", s.serveReadiness)
	s.HandleFunc("GET "+StatusPath, func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, node.Status()) })
	s.HandleFunc("GET /api/v1/history", func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, s.past.samples()) })
	s.HandleFunc("GET /api/v1/what-if", s.serveWhatIf)
	s.HandleFunc("POST /api/v1/erase", s.withToken(s.serveErase))
	view.Route(s.ServeMux, s.page)
	return s
}

// Record keeps the history of hit ratios until ctx ends.
func (s *Site) Record(ctx context.Context) { s.past.record(ctx, s.node.Analysis) }

func (s *Site) page() *view.Report {
	status := s.node.Status()
	report := overview.Of(status)
	samples := append(s.past.samples(), snapshot.SampleOf(status.Analysis))
	report.Sections = slices.Insert(report.Sections, 0, overview.History(samples, status.Analysis.Policy))
	return report
}

func (s *Site) serveWhatIf(w http.ResponseWriter, _ *http.Request) {
	writeJSON(w, append([]live.WhatIf{}, snapshot.Latest(&s.node.Summary().Analysis.All).WhatIf...))
}

// serveReadiness does not depend on upstreams: a cache that has lost them is
// needed more than ever.
func (s *Site) serveReadiness(w http.ResponseWriter, _ *http.Request) {
	if s.node.Stopping() {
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
