package daemon

import (
	"net/http"
	"slices"
	"time"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/daemon/internal/view"
)

// pageRoutes serves what is meant for people: the status page, and the curves on it.
func (d *Daemon) pageRoutes(mux *http.ServeMux) {
	past := new(history)
	d.running.Go(func() { past.record(d.ctx, d.estimator) })
	view.Route(mux, func() *view.Report {
		status := d.status()
		report := status.overview()
		samples := append(past.samples(), sampleOf(status.Analysis))
		report.Sections = slices.Insert(report.Sections, 0, historySection(samples, status.Analysis.Policy))
		return report
	})
	mux.HandleFunc("GET /api/v1/history", func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, past.samples()) })
	mux.HandleFunc("GET /api/v1/what-if", func(w http.ResponseWriter, _ *http.Request) {
		d.estimator.Refresh(time.Now())
		writeJSON(w, append([]live.WhatIf{}, latest(&d.estimator.Snapshot().All).WhatIf...))
	})
}
