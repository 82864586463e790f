// Package minindn reads the topology files of the Mini-NDN emulator, and finds
// the routes that a routing daemon would: those with the least delay. It has no state.
package minindn
