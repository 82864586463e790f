//go:build !portable

package transport

import (
	"encoding/binary"
	"net/netip"
	"strconv"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Endpoint is where a datagram goes, in the kernel's own terms.
type Endpoint struct {
	address    unix.RawSockaddrInet6 // or the shorter IPv4 or link-layer form
	addressLen uint32
	// control names the source address. A wildcard socket must answer from the
	// address that it was asked at, or a connected client ignores the answer.
	control []byte
	// unsegmented, if not 0, is a size that failed as a segment on this path.
	// The socket's writer owns it.
	unsegmented int
}

// NewEndpoint is for datagrams to a UDP address. from may be the zero address.
func NewEndpoint(to netip.AddrPort, from netip.Addr) *Endpoint {
	e := new(Endpoint)
	binary.BigEndian.PutUint16(portBytes(&e.address), to.Port())
	if ip := to.Addr(); ip.Is4() {
		v4 := (*unix.RawSockaddrInet4)(unsafe.Pointer(&e.address))
		v4.Family, v4.Addr, e.addressLen = unix.AF_INET, ip.As4(), unix.SizeofSockaddrInet4
	} else {
		scope, _ := strconv.ParseUint(ip.Zone(), 10, 32)
		e.address.Family, e.address.Addr, e.address.Scope_id = unix.AF_INET6, ip.As16(), uint32(scope)
		e.addressLen = unix.SizeofSockaddrInet6
	}
	if from.Is4() {
		e.control = unix.PktInfo4(&unix.Inet4Pktinfo{Spec_dst: from.As4()})
	} else if from.Is6() {
		e.control = unix.PktInfo6(&unix.Inet6Pktinfo{Addr: from.As16()})
	}
	return e
}

func portBytes(address *unix.RawSockaddrInet6) []byte {
	return (*[2]byte)(unsafe.Pointer(&address.Port))[:]
}

// addressOf keeps an IPv4 address mapped if it came that way, since the reply
// must be in the socket's own family.
func addressOf(address *unix.RawSockaddrInet6) netip.AddrPort {
	ip := netip.AddrFrom16(address.Addr)
	if address.Family == unix.AF_INET {
		ip = netip.AddrFrom4((*unix.RawSockaddrInet4)(unsafe.Pointer(address)).Addr)
	} else if address.Scope_id != 0 {
		ip = ip.WithZone(strconv.FormatUint(uint64(address.Scope_id), 10))
	}
	return netip.AddrPortFrom(ip, binary.BigEndian.Uint16(portBytes(address)))
}

// destinationOf reads a packet-info control message.
func destinationOf(header unix.Cmsghdr, value []byte) netip.Addr {
	switch {
	case header.Level == unix.SOL_IP && header.Type == unix.IP_PKTINFO:
		return netip.AddrFrom4((*unix.Inet4Pktinfo)(unsafe.Pointer(&value[0])).Spec_dst)
	case header.Level == unix.SOL_IPV6 && header.Type == unix.IPV6_PKTINFO:
		return netip.AddrFrom16((*unix.Inet6Pktinfo)(unsafe.Pointer(&value[0])).Addr)
	}
	return netip.Addr{}
}
