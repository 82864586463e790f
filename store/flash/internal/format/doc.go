// Package format reads and writes the bytes of a flash store, as
// docs/flash.md describes them. It does no I/O and has no state. Its parsers
// take any bytes: whatever is damaged is reported, never trusted.
package format
