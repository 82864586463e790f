package face

import (
	"errors"
	"net"
	"net/netip"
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
// returns nil for a datagram that is to be ignored.
func (s *Set) deliverDatagrams(socket *datagramSocket, faceFor func(*inbox, *datagram) *Face) error {
	in := new(inbox)
	for {
		datagrams, err := socket.receive()
		if err != nil {
			return err
		}
		in.begin(s)
		for i := range datagrams {
			if f := faceFor(in, &datagrams[i]); f != nil {
				in.addDatagram(f, &datagrams[i])
			}
		}
		in.deliver()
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

// datagramConnection is a UDP socket that is connected to one neighbour. It
// fails when that host says that nothing listens on the port.
type datagramConnection struct{ *datagramSocket }

func newDatagramConnection(s *Set, conn *net.UDPConn) (connection, error) {
	socket, err := newDatagramSocket(s, conn)
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return datagramConnection{socket}, nil
}

func (c datagramConnection) near() URI { return socketURI("udp", c.conn.LocalAddr()) }

func (c datagramConnection) close() { _ = c.conn.Close() }

func (c datagramConnection) read(f *Face, _ func()) error {
	return f.set.deliverDatagrams(c.datagramSocket, func(*inbox, *datagram) *Face { return f })
}
