//go:build !portable

package transport

import (
	"cmp"
	"net/netip"

	"golang.org/x/sys/unix"
)

// JoinUDP opens a socket that hears one group on one interface, and sends to it
// there. What it sends does not come back, nor leave the link.
func JoinUDP(name string, group netip.AddrPort) (Socket, error) {
	family, join := unix.AF_INET6, joinIPv6
	if group.Addr().Is4() {
		family, join = unix.AF_INET, joinIPv4
	}
	s, err := openOnInterface(family, name, func(fd int, on device) error {
		// Each interface has a socket on this port, and so may other programs.
		if err := unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1); err != nil {
			return err
		}
		return cmp.Or(unix.BindToDevice(fd, name), join(fd, on, group))
	})
	if err != nil {
		return nil, err
	}
	s.connected = *NewEndpoint(group, netip.Addr{})
	return s, nil
}

// joinIPv4 binds to the group's own address, which keeps out unicast from afar.
func joinIPv4(fd int, on device, group netip.AddrPort) error {
	return cmp.Or(
		unix.Bind(fd, &unix.SockaddrInet4{Addr: group.Addr().As4(), Port: int(group.Port())}),
		unix.SetsockoptIPMreqn(fd, unix.SOL_IP, unix.IP_ADD_MEMBERSHIP, &unix.IPMreqn{Multiaddr: group.Addr().As4(), Ifindex: int32(on.index)}),
		unix.SetsockoptInt(fd, unix.SOL_IP, unix.IP_MULTICAST_LOOP, 0),
	)
}

func joinIPv6(fd int, on device, group netip.AddrPort) error {
	return cmp.Or(
		unix.Bind(fd, &unix.SockaddrInet6{Addr: group.Addr().As16(), Port: int(group.Port()), ZoneId: uint32(on.index)}),
		unix.SetsockoptIPv6Mreq(fd, unix.SOL_IPV6, unix.IPV6_JOIN_GROUP, &unix.IPv6Mreq{Multiaddr: group.Addr().As16(), Interface: uint32(on.index)}),
		unix.SetsockoptInt(fd, unix.SOL_IPV6, unix.IPV6_MULTICAST_LOOP, 0),
	)
}
