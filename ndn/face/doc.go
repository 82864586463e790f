// Package face carries NDN packets over TCP, UDP, Unix sockets, WebSocket and
// Ethernet, to one neighbour or to a multicast group.
//
// A [Set] owns listeners and faces. Each socket has one goroutine, which reads
// packets in batches and calls the set's [Handler] with them; the packets point
// into that goroutine's buffer and are valid only during the call. On Linux, streams
// that are busy at the same time share one goroutine while it keeps up (sharing.go).
//
// Sending has two steps, both safe from any goroutine and neither of which
// waits. [Face.Send] copies a packet into a bounded queue, and [Face.Flush]
// writes what the socket takes at once. The rest is left to a goroutine of
// that socket's own, so a slow face delays nobody else. [SendAll] does both
// steps for a batch, and spares the copy where it can.
//
// On the way out, a packet may get a congestion mark (marks.go), is cut to fit
// its path (send.go), and is kept until it is acknowledged if either end wants
// that (reliability.go).
//
// A face is the link layer alone. What moves its frames is in internal/transport.
package face
