// Package manage answers NFD's management protocol, so that applications can
// register prefixes and nfdc works unchanged.
//
// Signatures on commands are not verified; access is by face. A local face may
// do everything. A face from a network that the configuration names may
// register and unregister prefixes for itself, and nothing else.
//
// A [Server] is safe for concurrent use. It works on the goroutine of the face
// that asked, so a slow command delays nobody else.
package manage
