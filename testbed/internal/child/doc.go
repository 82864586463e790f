// Package child runs daemons for a testbed, and sees to it that none outlives
// the program that started it.
//
// A [Family] is safe for concurrent use until it is closed. Each [Daemon]
// belongs to one goroutine at a time.
package child
