// Package daemon is the running cache: it puts together the faces, the
// pipeline, the store and the models, and reports on them over HTTP.
//
// The pipeline itself is in internal/forward, and NFD's management protocol in
// internal/manage. All reports come from one [Status]: the metrics files turn
// it into samples, and the overview files into the status page and its text.
//
// A [Daemon] is safe for concurrent use, and any number can run in one process.
package daemon
