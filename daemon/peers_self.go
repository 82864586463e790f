package daemon

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn/face"
)

// ownAddress is the configured self, or else that of the listener that peers
// are most likely to use. With fixed peers it is only a name, so the host's
// will do. Gossip passes it on, so there it must not be a guess.
func ownAddress(c *config.Config, listeners []face.URI) (face.URI, error) {
	if c.Self != (face.URI{}) {
		return c.Self, nil
	}
	self := slices.MinFunc(listeners, func(a, b face.URI) int { return listenerRank(a) - listenerRank(b) })
	at, _ := netip.ParseAddrPort(self.Address)
	if !at.Addr().IsUnspecified() {
		return self, nil
	}
	// The bound address is [::] whether or not the socket takes IPv4 too.
	host, err := soleAddress(strings.HasSuffix(c.Listen[slices.Index(listeners, self)].URI.Scheme, "6"))
	if err != nil && !c.Gossips() {
		host, err = os.Hostname()
	}
	if err != nil {
		return face.URI{}, fmt.Errorf("self: %w: give the one at which the other members reach it, such as tcp://192.0.2.1:%d", err, at.Port())
	}
	return face.URI{Scheme: self.Transport(), Address: net.JoinHostPort(host, strconv.Itoa(int(at.Port())))}, nil
}

func listenerRank(u face.URI) int {
	transports := []string{"tcp", "udp", "ws", "unix"}
	rank := slices.Index(transports, u.Transport())
	if u.Loopback() {
		rank += len(transports)
	}
	return rank
}

// soleAddress is the host's one address, in IPv4 if it has any and may use it.
func soleAddress(onlyIPv6 bool) (string, error) {
	all, err := net.InterfaceAddrs()
	if err != nil {
		return "", err
	}
	byVersion := map[bool][]netip.Addr{}
	for _, a := range all {
		if prefix, _ := netip.ParsePrefix(a.String()); prefix.Addr().IsGlobalUnicast() {
			byVersion[prefix.Addr().Is4()] = append(byVersion[prefix.Addr().Is4()], prefix.Addr())
		}
	}
	found := byVersion[len(byVersion[true]) > 0 && !onlyIPv6]
	if len(found) != 1 {
		return "", errors.New("this host has no single address")
	}
	return found[0].String(), nil
}
