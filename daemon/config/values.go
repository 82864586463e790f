package config

import (
	"fmt"
	"net/netip"
	"strings"
	"time"
)

// Duration is a period written with its unit, such as "90s".
type Duration time.Duration

func (d Duration) String() string { return time.Duration(d).String() }

// MarshalText gives the form that UnmarshalText reads.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads a period in any letter case.
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(strings.ToLower(strings.ReplaceAll(string(text), " ", "")))
	if err != nil {
		return fmt.Errorf("%q is not a duration: write a number with its unit, such as 30s, 5m or 1h", text)
	}
	*d = Duration(parsed)
	return nil
}

// Network is a range of IP addresses, or a single one.
type Network netip.Prefix

// MarshalText gives CIDR notation.
func (n Network) MarshalText() ([]byte, error) { return netip.Prefix(n).MarshalText() }

// UnmarshalText reads CIDR notation or an address.
func (n *Network) UnmarshalText(text []byte) error {
	prefix, err := netip.ParsePrefix(string(text))
	if ip, ipErr := netip.ParseAddr(string(text)); ipErr == nil {
		prefix, err = ip.Prefix(ip.BitLen())
	}
	if err != nil {
		return fmt.Errorf("%q is not a network: write it as 192.0.2.0/24 or 2001:db8::/32", text)
	}
	if ip := prefix.Addr(); ip.Is4In6() && prefix.Bits() >= 96 {
		prefix = netip.PrefixFrom(ip.Unmap(), prefix.Bits()-96)
	}
	*n = Network(prefix.Masked())
	return nil
}
