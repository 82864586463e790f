// Package daemon is the running cache: it puts together the faces, the
// pipeline, the store and the models, and reports on them over HTTP.
//
// The pipeline itself is in internal/forward. A [Daemon] is safe for
// concurrent use, and any number of them can run in one process.
package daemon
