//go:build !linux || portable

package face

import (
	"errors"
	"net"
	"net/netip"
	"syscall"
)

// endpoint is where a listener's datagram goes.
type endpoint struct{ to netip.AddrPort }

// newEndpoint leaves the choice of the source address to the system.
func newEndpoint(to netip.AddrPort, _ netip.Addr) *endpoint { return &endpoint{to} }

// datagramSocket reads and writes one datagram at a time.
type datagramSocket struct {
	set    *Set
	conn   *net.UDPConn
	raw    syscall.RawConn
	buffer []byte
	last   [1]datagram
}

func newDatagramSocket(s *Set, conn *net.UDPConn) (*datagramSocket, error) {
	// Sizes above the system's limit are refused; the default then stays.
	_, _ = conn.SetReadBuffer(socketBuffer), conn.SetWriteBuffer(socketBuffer)
	raw, err := conn.SyscallConn()
	return &datagramSocket{set: s, conn: conn, raw: raw, buffer: make([]byte, maxDatagram)}, err
}

func (s *datagramSocket) receive() ([]datagram, error) {
	n, from, err := s.conn.ReadFromUDPAddrPort(s.buffer)
	s.last[0] = datagram{bytes: s.buffer[:n], frameSize: n, from: from}
	return s.last[:], err
}

func (s *datagramSocket) write(b *block, wait bool) (err error) {
	if !wait {
		return errWouldBlock
	}
	for ; b.sentFrames < len(b.frames); b.advance(1) {
		if f, bytes := b.nextFrame(); f.to == nil {
			_, err = s.conn.Write(bytes)
		} else {
			_, err = s.conn.WriteToUDPAddrPort(bytes, f.to.to)
		}
		if errors.Is(err, net.ErrClosed) || errors.Is(err, syscall.ECONNREFUSED) {
			return err
		}
		if err != nil {
			s.set.drop(DropSendFailed)
		}
	}
	return nil
}
