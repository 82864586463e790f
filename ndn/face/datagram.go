package face

import (
	"net"
	"net/netip"
	"sync"
	"time"
)

const (
	maxDatagram = 64 << 10
	// socketBuffer holds a burst of a few hundred full-sized packets, where
	// the system allows that much.
	socketBuffer = 4 << 20
)

// datagram is what one read returned: a single frame or, when the kernel has
// joined several from one sender, frames of the given size and a last one that
// may be shorter.
type datagram struct {
	bytes     []byte
	frameSize int
	from      netip.AddrPort
	// to is the address that it came to, known only on a wildcard socket.
	to netip.Addr
}

// deliverDatagrams passes on what arrives on a socket, until it fails. faceFor
// returns nil for a datagram that is to be ignored. turn is held meanwhile.
func (s *Set) deliverDatagrams(socket *datagramSocket, turn *sync.Mutex, faceFor func(time.Time, *datagram) *Face) error {
	in := new(inbox)
	for {
		datagrams, err := socket.receive()
		if err != nil {
			return err
		}
		turn.Lock()
		in.begin(s)
		for i := range datagrams {
			if f := faceFor(in.now, &datagrams[i]); f != nil {
				in.addDatagram(f, &datagrams[i])
			}
		}
		in.deliver()
		turn.Unlock()
	}
}

func (in *inbox) addDatagram(f *Face, d *datagram) {
	for rest := d.bytes; len(rest) > 0; {
		size := min(d.frameSize, len(rest))
		if size > maxFrame {
			in.set.drop(DropOversized)
		} else if in.add(f, rest[:size:size]); in.full() {
			in.deliver()
		}
		rest = rest[size:]
	}
}

// unmapped writes an IPv4 address the same whichever family of socket it came from.
func unmapped(at netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(at.Addr().Unmap(), at.Port())
}

func addressOfUDP(addr net.Addr) netip.AddrPort { return unmapped(addr.(*net.UDPAddr).AddrPort()) }

func (s *datagramSocket) backlog() int { return kernelBacklog(s.raw) }
