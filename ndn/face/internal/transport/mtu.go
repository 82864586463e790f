package transport

import (
	"net"
	"net/netip"

	"github.com/chestore/chestore/ndn"
)

const (
	// MinMTU is the smallest datagram size that leaves a fragment useful room.
	MinMTU = 256
	// wideAreaMTU fits Ethernet with room for a tunnel on the way. It is YaNFD's too.
	wideAreaMTU = 1420
	// largestWire is the IP packet of a jumbo frame. A route for more stays in this machine.
	largestWire = 9216
)

// PathMTU is the largest datagram that should reach an address whole. Leaving
// more to IP would not do: on a lossy link, the fragments that a receiver keeps
// of incomplete datagrams soon crowd out all others.
func PathMTU(to netip.AddrPort) int {
	route := 0
	if conn, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(to)); err == nil { // this sends nothing
		route = routeMTU(conn, to.Addr().Is6())
		_ = conn.Close()
	}
	return datagramSize(to.Addr(), route)
}

func datagramSize(to netip.Addr, routeMTU int) int {
	headers := 20 + 8
	if to.Is6() {
		headers = 40 + 8
	}
	switch {
	case routeMTU > largestWire || routeMTU == 0 && to.IsLoopback():
		return ndn.MaxPacketSize
	case routeMTU == 0:
		return wideAreaMTU
	}
	return max(min(routeMTU-headers, wideAreaMTU), MinMTU)
}
