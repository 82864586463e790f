// Package network runs a scenario: real daemons on loopback, the links between
// them, an origin and users. It measures them through their HTTP interface, as
// an operator would.
//
// A [Network] owns all that it starts until it is closed, and belongs to one
// goroutine. Its daemons end with this program, however that ends.
package network
