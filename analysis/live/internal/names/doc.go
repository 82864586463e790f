// Package names remembers, in bounded memory, how often and how recently
// names were asked for.
//
// It samples requests, not names ("sample and hold": Estan and Varghese, "New
// Directions in Traffic Measurement and Accounting"). A request for an unknown
// name enters the table with probability 1/w, and from then on every request
// for that name is counted. The first one stands for w requests, which makes
// estimates unbiased; popular names are always held, so that no result hangs
// on whether one of them happened to be drawn.
//
// Time is the number of requests so far. Counts cover the current epoch and
// the one before it. A Table belongs to one goroutine.
package names
