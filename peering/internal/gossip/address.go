package gossip

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"
)

// defaultPort is memberlist's, for both UDP and TCP.
const defaultPort = 7946

const lookupTimeout = 5 * time.Second

// addresses is where to listen, and the address to give the others.
func (c Config) addresses() (bind netip.AddrPort, advertise netip.Addr, err error) {
	host, _, err := net.SplitHostPort(c.Self.Address)
	if err != nil {
		host = "127.0.0.1" // a Unix socket's peers are on this machine
	}
	if c.Listen == "" {
		bind, err = resolveOne(host)
		return bind, bind.Addr(), err
	}
	bind, err = resolveOne(c.Listen)
	if err != nil || !bind.Addr().IsUnspecified() {
		return bind, bind.Addr(), err
	}
	self, err := resolveOne(host)
	return bind, self.Addr(), err
}

// resolveOne prefers IPv4, as the net package does for a listener.
func resolveOne(address string) (netip.AddrPort, error) {
	all, err := resolve(context.Background(), address)
	if err != nil {
		return netip.AddrPort{}, err
	}
	return all[max(0, slices.IndexFunc(all, func(a netip.AddrPort) bool { return a.Addr().Is4() }))], nil
}

// resolve finds every address of HOST[:PORT], of which there is at least one.
func resolve(ctx context.Context, address string) (all []netip.AddrPort, err error) {
	host, portText, err := net.SplitHostPort(address)
	if err != nil {
		host, portText = strings.Trim(address, "[]"), strconv.Itoa(defaultPort)
	}
	port, err := strconv.ParseUint(portText, 10, 16)
	if err != nil {
		return nil, fmt.Errorf("%q must be HOST or HOST:PORT", address)
	}
	if host == "" {
		host = "0.0.0.0"
	}
	ctx, cancel := context.WithTimeout(ctx, lookupTimeout)
	defer cancel()
	ips, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
	for _, ip := range ips {
		all = append(all, netip.AddrPortFrom(ip.Unmap(), uint16(port)))
	}
	return all, err
}
