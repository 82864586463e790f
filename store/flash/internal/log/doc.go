// Package log is what flash holds, and every change to it: a log of region files for each
// pool, the index into them, and the offers that are on their way there.
//
// One goroutine, the writer, makes every change to the regions: it appends, cleans, recovers
// and sweeps, in short steps. All methods are safe for concurrent use. They share one mutex
// with the writer, which nobody holds during I/O or a callback.
package log
