// Package daemon is the running cache: it puts together the faces, the
// pipeline, the store and the models, and reports on them over HTTP.
//
// This package only wires the parts together. The pipeline is in internal/engine, and
// NFD's management protocol in internal/manage. All reports come from one [Status], which
// internal/metrics, internal/overview and internal/web read.
//
// A [Daemon] is safe for concurrent use, and any number can run in one process.
package daemon
