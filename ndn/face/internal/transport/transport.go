// Package transport moves frames, and knows nothing of what is in them but their
// length. A [Stream] leads to one far end, and so does a [Conn]: a WebSocket or a pipe in
// memory. A [Socket] carries UDP datagrams or Ethernet frames, and tells who
// sent each.
//
// One goroutine reads a transport, and one at a time writes it. Any goroutine
// may close it, which ends a read or write that waits.
//
// The Linux build batches datagrams with recvmmsg, sendmmsg, GRO and GSO. The
// build tag "portable" selects the path that other systems use.
package transport

import (
	"errors"
	"net/netip"
	"time"

	"github.com/chestore/chestore/ndn"
)

const (
	// MaxBatch is the most frames that a [Conn] delivers at once.
	MaxBatch = 64
	// MaxFrame leaves room for more link headers than any forwarder sends.
	MaxFrame = ndn.MaxPacketSize + 512

	maxDatagram = 64 << 10
	// stallTimeout is how long a far end may take to read one block.
	stallTimeout = 30 * time.Second
)

// ErrWouldBlock ends a write that may not wait.
var ErrWouldBlock = errors.New("the socket is full")

// ErrInterface is a network interface that is missing or down, which may pass.
var ErrInterface = errors.New("the interface is not ready")

// Writer is the sending half of a transport.
type Writer interface {
	// Write sends the rest of b. Unless it may wait, it stops with
	// [ErrWouldBlock] when the transport is full.
	Write(b *Block, wait bool) error
	// Backlog is the bytes that it has taken and not yet got rid of. Any goroutine
	// may ask. A number of up to enough may be too high, if that spares work.
	Backlog(enough int) int
}

// Conn carries frames to and from one far end, in order.
type Conn interface {
	Writer
	// Read delivers what arrives until the connection fails. The frames are
	// valid only during the call.
	Read(deliver func(frames [][]byte)) error
	Close() error
}

// Socket carries datagrams.
type Socket interface {
	Writer
	// Receive waits for datagrams, which are valid until the next call.
	Receive() ([]Datagram, error)
	Close() error
}

// Datagram is a single frame or, when the kernel has joined several from one
// sender, frames of the given size and a last one that may be shorter.
type Datagram struct {
	Bytes     []byte
	FrameSize int
	// From is the sender over UDP, and Station over Ethernet.
	From    netip.AddrPort
	Station MAC
	// To is the address that it came to, known only on a wildcard socket.
	To netip.Addr
}

// MAC is an Ethernet address.
type MAC [6]byte

// Multicast reports whether the address is that of a group.
func (m MAC) Multicast() bool { return m[0]&1 != 0 }
