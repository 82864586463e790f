// Package hugepage moves the process's memory into huge pages, where the system
// has them. A hit goes to several places that are far apart, and with small
// pages the processor must first walk the page tables for each.
//
// Only memory that is already resident is moved, so the process takes no more
// than before, and Go can still give any of it back a small page at a time.
package hugepage
