// Package flash is the tier under RAM: a log of region files on disk for each
// pool, with an index in memory. docs/flash.md has the design and the format.
//
// [Store.Offer], [Store.Fetch] and [Store.Touch] are for the forwarding path:
// they do no I/O and wait for none. All methods are safe for concurrent use.
//
// One goroutine, the writer, makes every change to the regions: it appends,
// cleans, recovers and sweeps, in short steps. A few readers serve Fetch, and
// a watchdog gives up on their behalf if the device hangs. They share one
// mutex, which nobody holds during I/O or a callback.
package flash
