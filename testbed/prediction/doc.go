// Package prediction has only tests. They run the built binary over sockets,
// and hold its predictions against the hits that it really has.
package prediction
