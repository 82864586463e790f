package face

import (
	"bytes"
	"fmt"
	"net"
	"net/netip"
	"strings"

	"github.com/chestore/chestore/ndn/face/internal/transport"
)

// groupPort is that of NDN's UDP multicast groups.
const groupPort = "56363"

// etherGroup is the address that all NDN forwarders on a link listen to.
var etherGroup = transport.MAC{0x01, 0x00, 0x5e, 0x00, 0x17, 0xaa}

func validInterface(name string) bool {
	const longest = 15
	return name != "" && len(name) <= longest && !strings.ContainsFunc(name, func(r rune) bool {
		return r <= ' ' || r > '~' || strings.ContainsRune("/:%[]", r)
	})
}

func parseDevice(text, rest string) (URI, error) {
	name := strings.TrimSuffix(rest, "/")
	if !validInterface(name) {
		return URI{}, fmt.Errorf("address %q needs the name of a network interface, as in dev://eth0", text)
	}
	return URI{"dev", name}, nil
}

func parseEther(text, rest string) (URI, error) {
	address, name, named := strings.Cut(strings.Trim(rest, "[]/"), "%")
	mac, err := net.ParseMAC(address)
	if err != nil || len(mac) != len(transport.MAC{}) || named && !validInterface(name) {
		return URI{}, fmt.Errorf("address %q must be ether://[MAC] or ether://[MAC%%INTERFACE], as in ether://[02:00:00:00:00:01%%eth0]", text)
	}
	if station := transport.MAC(mac); station == (transport.MAC{}) || bytes.Count(mac, []byte{0xff}) == len(mac) {
		return URI{}, fmt.Errorf("address %q is no host or group: to reach all neighbours, use %s", text, etherURI(etherGroup, name))
	}
	return etherURI(transport.MAC(mac), name), nil
}

func etherURI(station transport.MAC, name string) URI {
	return URI{"ether", "[" + net.HardwareAddr(station[:]).String() + "]"}.On(name)
}

// host is an address without its brackets, interface and port.
func (u URI) host() (host, name, port string) {
	host, port, err := net.SplitHostPort(u.Address)
	if err != nil {
		host = strings.Trim(u.Address, "[]")
	}
	host, name, _ = strings.Cut(host, "%")
	return host, name, port
}

// Interface is the network interface that the address names, if any.
func (u URI) Interface() string {
	switch u.Scheme {
	case "dev":
		return u.Address
	case "unix":
		return ""
	}
	_, name, _ := u.host()
	return name
}

// On is an IP or Ethernet address on another interface, or on none if name is empty.
func (u URI) On(name string) URI {
	host, _, port := u.host()
	if name != "" {
		host += "%" + name
	}
	if u.Scheme == "ether" {
		return URI{u.Scheme, "[" + host + "]"}
	}
	return URI{u.Scheme, net.JoinHostPort(host, port)}
}

// Multicast reports whether the address is that of a UDP or Ethernet group.
func (u URI) Multicast() bool {
	if u.Scheme == "ether" {
		return u.station().Multicast()
	}
	return u.Transport() == "udp" && u.ip().Addr().IsMulticast()
}

// ip is the zero value unless the address is numeric.
func (u URI) ip() netip.AddrPort {
	at, _ := netip.ParseAddrPort(u.On("").Address)
	return at
}

func (u URI) station() (station transport.MAC) {
	host, _, _ := u.host()
	mac, _ := net.ParseMAC(host)
	copy(station[:], mac)
	return station
}
