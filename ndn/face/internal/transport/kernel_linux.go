//go:build !portable

package transport

import (
	"net"

	"golang.org/x/sys/unix"
)

// kernelBacklog is the bytes of a socket that wait in this machine or, for TCP,
// in a queue on the way.
func kernelBacklog(socket controlled, enough int) (bytes int) {
	_ = socket.Control(func(fd uintptr) { // a closed socket has none
		bytes, _ = unix.IoctlGetInt(int(fd), unix.SIOCOUTQ)
		if bytes <= enough {
			return
		}
		// What a path holds at its shortest round trip is in flight, not queued.
		if tcp, err := unix.GetsockoptTCPInfo(int(fd), unix.IPPROTO_TCP, unix.TCP_INFO); err == nil && tcp.Rtt > 0 {
			inFlight := float64(bytes) - float64(tcp.Notsent_bytes)
			bytes -= int(inFlight * min(float64(tcp.Min_rtt)/float64(tcp.Rtt), 1))
		}
	})
	return bytes
}

// routeMTU is the largest IP packet of a connected socket's route, or 0 if that is unknown.
func routeMTU(conn *net.UDPConn, v6 bool) (mtu int) {
	level, option := unix.SOL_IP, unix.IP_MTU
	if v6 {
		level, option = unix.SOL_IPV6, unix.IPV6_MTU
	}
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { mtu, _ = unix.GetsockoptInt(int(fd), level, option) })
	}
	return mtu
}
