//go:build !linux || portable

package transport

import (
	"errors"
	"net"
	"net/netip"
	"syscall"
)

// Endpoint is where a listener's datagram goes.
type Endpoint struct{ to netip.AddrPort }

// NewEndpoint leaves the choice of the source address to the system.
func NewEndpoint(to netip.AddrPort, _ netip.Addr) *Endpoint { return &Endpoint{to} }

// datagramSocket reads and writes one datagram at a time.
type datagramSocket struct {
	conn   *net.UDPConn
	raw    syscall.RawConn
	buffer []byte
	last   [1]Datagram
}

// NewUDP takes over a socket, connected or not. The caller closes it on an error.
func NewUDP(conn *net.UDPConn) (Socket, error) {
	// Sizes above the system's limit are refused; the default then stays.
	_, _ = conn.SetReadBuffer(socketBuffer), conn.SetWriteBuffer(socketBuffer)
	raw, err := conn.SyscallConn()
	return &datagramSocket{conn: conn, raw: raw, buffer: make([]byte, maxDatagram)}, err
}

func (s *datagramSocket) Receive() ([]Datagram, error) {
	n, from, err := s.conn.ReadFromUDPAddrPort(s.buffer)
	s.last[0] = Datagram{Bytes: s.buffer[:n], FrameSize: n, From: from}
	return s.last[:], err
}

func (s *datagramSocket) Write(b *Block, wait bool) (err error) {
	if !wait {
		return ErrWouldBlock
	}
	for ; b.sentFrames < len(b.Frames); b.advance(1) {
		if f, bytes := b.nextFrame(); f.To == nil {
			_, err = s.conn.Write(bytes)
		} else {
			_, err = s.conn.WriteToUDPAddrPort(bytes, f.To.to)
		}
		if errors.Is(err, net.ErrClosed) || errors.Is(err, syscall.ECONNREFUSED) {
			return err
		}
		if err != nil {
			b.Refused++
		}
	}
	return nil
}
