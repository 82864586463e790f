package transport

import (
	"cmp"
	"net"
	"net/netip"
	"syscall"

	"golang.org/x/sys/unix"
)

const (
	// socketBuffer holds a burst of a few hundred full-sized packets, where
	// the system allows that much.
	socketBuffer = 4 << 20
)

func (s *datagramSocket) Backlog(enough int) int { return kernelBacklog(s.raw, enough) }

func (s *datagramSocket) Close() error { return s.conn.Close() }

// DialFrom connects from a port on which a listener is open. The system hands
// what comes from remote to this socket instead.
func DialFrom(local, remote netip.AddrPort) (*net.UDPConn, error) {
	dialer := net.Dialer{
		LocalAddr: net.UDPAddrFromAddrPort(local),
		Control:   func(_, _ string, socket syscall.RawConn) error { return sharePort(socket) },
	}
	conn, err := dialer.Dial("udp", remote.String())
	if err != nil {
		return nil, err
	}
	return conn.(*net.UDPConn), nil
}

// SharePort lets [DialFrom] use a listener's port.
func SharePort(listener *net.UDPConn) error {
	raw, err := listener.SyscallConn()
	if err != nil {
		return err
	}
	return sharePort(raw)
}

// sharePort lets other sockets of this user have a socket's port, if they ask for that too.
func sharePort(socket controlled) (err error) {
	closed := socket.Control(func(fd uintptr) { err = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_REUSEPORT, 1) })
	return cmp.Or(closed, err)
}
