//go:build !linux || portable

package transport

import (
	"errors"
	"net/netip"
)

var errNeedsLinux = errors.New("multicast and Ethernet faces need Linux")

// JoinUDP fails.
func JoinUDP(string, netip.AddrPort) (Socket, error) { return nil, errNeedsLinux }

// OpenEthernet fails.
func OpenEthernet(string, MAC) (Socket, int, error) { return nil, 0, errNeedsLinux }

// StationEndpoint has no socket to be used with.
func StationEndpoint(Socket, MAC) *Endpoint { return nil }
