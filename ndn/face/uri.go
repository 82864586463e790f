package face

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
)

// URI is the address of a listener or of a face's far end.
type URI struct {
	// Scheme is tcp or udp, either with an optional 4 or 6, or unix, ws, dev or ether.
	Scheme string
	// Address is host:port, a Unix socket's path, an interface's name, or [MAC].
	// An IP or Ethernet address may end in %INTERFACE.
	Address string
}

// maxSocketPath is what sockaddr_un holds on every supported system.
const maxSocketPath = 103

// ParseURI reads an address such as "tcp://192.0.2.1:6363", "udp6://[::1]",
// "unix:///run/nfd/nfd.sock", "dev://eth0" or "ether://[02:00:00:00:00:01%eth0]".
// The port defaults to 6363, or 9696 for ws, or 56363 for a multicast group.
func ParseURI(text string) (URI, error) {
	scheme, rest, found := strings.Cut(strings.TrimSpace(text), "://")
	scheme = strings.ToLower(scheme)
	switch {
	case !found:
		return URI{}, fmt.Errorf("address %q has no scheme: write it as tcp://HOST:PORT, udp://HOST:PORT, unix:///PATH or ws://HOST:PORT", text)
	case scheme == "unix" && (rest == "" || len(rest) > maxSocketPath):
		return URI{}, fmt.Errorf("address %q needs a path of 1 to %d bytes, as in unix:///run/nfd/nfd.sock", text, maxSocketPath)
	case scheme == "unix":
		return URI{scheme, rest}, nil
	case scheme == "dev":
		return parseDevice(text, rest)
	case scheme == "ether":
		return parseEther(text, rest)
	}
	port := "6363"
	switch scheme {
	case "tcp", "tcp4", "tcp6", "udp", "udp4", "udp6":
	case "ws":
		port = "9696"
	default:
		return URI{}, fmt.Errorf("address %q has the unknown scheme %q: use tcp, udp, unix, ws, dev or ether", text, scheme)
	}
	// NFD writes an IPv6 zone with a bare percent sign, which a URL may not have.
	u, err := url.Parse("//" + strings.Replace(strings.Replace(rest, "%25", "%", 1), "%", "%25", 1))
	if err != nil || u.Host == "" || u.User != nil || strings.Trim(u.Path, "/") != "" || u.RawQuery != "" ||
		strings.Count(u.Host, ":") > 1 && u.Host[0] != '[' {
		return URI{}, fmt.Errorf("address %q must be %s://HOST:PORT, with an IPv6 host in brackets", text, scheme)
	}
	host, zone, zoned := strings.Cut(u.Hostname(), "%")
	host = strings.ToLower(host)
	if ip, err := netip.ParseAddr(host); err == nil && ip.IsMulticast() {
		host, port = ip.Unmap().String(), groupPort
		if zoned && !validInterface(zone) {
			return URI{}, fmt.Errorf("address %q needs the name of a network interface after the %%, as in udp://224.0.23.170%%eth0", text)
		}
	}
	if zoned {
		host += "%" + zone
	}
	port = cmp.Or(u.Port(), port)
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return URI{}, fmt.Errorf("address %q has port %s: the highest is 65535", text, port)
	}
	return URI{scheme, net.JoinHostPort(host, port)}, nil
}

func (u URI) String() string { return u.Scheme + "://" + u.Address }

// MarshalText gives the form that [ParseURI] reads, or nothing for the zero URI.
func (u URI) MarshalText() ([]byte, error) {
	if u == (URI{}) {
		return nil, nil
	}
	return []byte(u.String()), nil
}

// UnmarshalText is the reverse of [URI.MarshalText].
func (u *URI) UnmarshalText(text []byte) (err error) {
	*u = URI{}
	if len(text) > 0 {
		*u, err = ParseURI(string(text))
	}
	return err
}

// Transport is the scheme without its IP version: tcp, udp, unix, ws, dev or ether.
func (u URI) Transport() string { return strings.TrimRight(u.Scheme, "46") }

// Loopback reports whether only this machine can reach the address.
func (u URI) Loopback() bool {
	host, _, _ := net.SplitHostPort(u.Address)
	ip, err := netip.ParseAddr(host)
	return u.Scheme == "unix" || host == "localhost" || err == nil && ip.IsLoopback()
}

// ipURI is the canonical form of an IP endpoint, as NFD writes it.
func ipURI(kind string, at netip.AddrPort) URI {
	at = unmapped(at)
	switch {
	case kind == "ws":
	case at.Addr().Is4():
		kind += "4"
	default:
		kind += "6"
	}
	return URI{kind, at.String()}
}

// socketURI is the canonical form of one end of a socket.
func socketURI(kind string, addr net.Addr) URI {
	if at, err := netip.ParseAddrPort(addr.String()); err == nil && kind != "unix" {
		return ipURI(kind, at)
	}
	return URI{kind, addr.String()}
}

// unmapped writes an IPv4 address the same whichever family of socket it came from.
func unmapped(at netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(at.Addr().Unmap(), at.Port())
}

func addressOfUDP(addr net.Addr) netip.AddrPort { return unmapped(addr.(*net.UDPAddr).AddrPort()) }
