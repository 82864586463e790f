package transport

import (
	"net/netip"
	"testing"
)

func TestDatagramsFitTheirRoute(t *testing.T) {
	for _, c := range []struct {
		to          string
		route, want int
	}{
		{"127.0.0.1", 65535, 8800}, {"192.0.2.1", 65535, 8800}, {"::1", 0, 8800}, {"192.0.2.1", 0, 1420},
		{"192.0.2.1", 1500, 1420}, {"192.0.2.1", 9000, 1420}, {"192.0.2.1", 1280, 1252}, {"2001:db8::1", 1280, 1232}, {"192.0.2.1", 68, MinMTU},
	} {
		if got := datagramSize(netip.MustParseAddr(c.to), c.route); got != c.want {
			t.Errorf("to %s with a route of %d: %d bytes, want %d", c.to, c.route, got, c.want)
		}
	}
}
