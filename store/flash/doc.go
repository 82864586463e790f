// Package flash is the tier under RAM: a log of region files on disk for each
// pool, with an index in memory. docs/flash.md has the design, and docs/flash-format.md the format.
//
// [Store.Offer], [Store.Fetch] and [Store.Touch] are for the forwarding path:
// they do no I/O and wait for none. All methods are safe for concurrent use.
//
// This package turns Interests into chunks and records into answers. What is held and written
// is in internal/log, reading for Interests in internal/read, and finding out what a folder
// holds in internal/recovery.
package flash
