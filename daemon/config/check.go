package config

import (
	"errors"
	"fmt"
	"math"
	"net"
	"slices"
	"strconv"
	"time"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/daemon/internal/strategy"
	"github.com/chestore/chestore/internal/policy"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

const (
	// minMemory holds one full packet. A smaller number is most likely a count
	// of packets, or a size without its unit.
	minMemory = 10_000
	// maxRegions bounds the work for an Interest with a forwarding hint.
	maxRegions = 64
	minWindow  = 100 * time.Millisecond
)

// problems gathers all that is wrong, so that one run shows it all.
type problems []error

func (p *problems) add(key string, err error) {
	if err != nil {
		*p = append(*p, fmt.Errorf("%s: %w", key, err))
	}
}

func (p *problems) require(holds bool, key, format string, args ...any) {
	if !holds {
		p.add(key, fmt.Errorf(format, args...))
	}
}

func oneOf[T ~string](p *problems, key string, value T, known ...string) {
	p.require(slices.Contains(known, string(value)), key, "%q is unknown: %s", value, input.Suggest(string(value), known))
}

func within[T ~int | ~int64](p *problems, key string, value, least, most T) {
	p.require(least <= value && value <= most, key, "%v is out of range: use %v to %v", value, least, most)
}

// Check reports every impossible value, each with its key.
func (c *Config) Check() error {
	var p problems
	p.require(c.Level == 1 || c.Level == 2, "level", "%d is no level: use 1 for an access cache or 2 for a core cache", c.Level)
	p.require(c.Memory >= minMemory, "memory", "%d bytes cannot hold one full packet: give a size with its unit, such as 512MiB", c.Memory)
	p.require(int64(c.Memory) <= math.MaxInt, "memory", "%s is more than a %d-bit build can address", c.Memory, strconv.IntSize)
	oneOf(&p, "policy", c.Policy, append(policy.Names(), policy.Auto)...)
	oneOf(&p, "log-level", c.LogLevel, "debug", "info", "warn", "error")
	oneOf(&p, "log-format", c.LogFormat, "text", "json")
	within(&p, "window", c.Window, Duration(minWindow), Duration(365*24*time.Hour))
	if c.HTTP != "" && c.HTTP != Off {
		p.add("http", checkHostPort(c.HTTP))
	}
	c.checkListeners(&p)
	c.checkRoutes(&p)
	c.checkStrategies(&p)
	p.require(len(c.Regions) <= maxRegions, "regions", "there are %d: use at most %d", len(c.Regions), maxRegions)
	p.require(c.Readvertise || len(c.ReadvertiseOrigins) == 0, "readvertise-origins", "it has no effect without readvertise: turn that on, or remove it")
	c.checkClasses(&p)
	c.checkFlash(&p)
	c.checkPeers(&p)
	if c.PeerMTU != 0 {
		within(&p, "peer-mtu", c.PeerMTU, face.MinMTU, ndn.MaxPacketSize)
	}
	c.checkToken(&p)
	c.Limits.check(&p)
	return errors.Join(p...)
}

func checkHostPort(address string) error {
	_, port, err := net.SplitHostPort(address)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return fmt.Errorf("%q must be HOST:PORT, such as %s", address, DefaultHTTP)
	}
	return nil
}

func (l Link) check(p *problems, key string) {
	p.require(l.URI != face.URI{}, key, "it needs a uri, such as tcp://127.0.0.1:6363")
	datagrams := l.URI.Transport() == "udp" || l.URI.Scheme == "ether" || l.URI.Scheme == "dev"
	p.require(!l.Reliability || datagrams, key+".reliability", "only UDP and Ethernet lose frames: remove it")
	p.require(!l.Reliability || !l.URI.Multicast(), key+".reliability", "a multicast group acknowledges nothing: remove it")
	if l.MTU != 0 {
		p.require(datagrams, key+".mtu", "only UDP and Ethernet have an MTU: remove it")
		within(p, key+".mtu", l.MTU, face.MinMTU, ndn.MaxPacketSize)
	}
}

func (c *Config) checkListeners(p *problems) {
	p.require(len(c.Allow) == 0 || len(c.Listen) > 0, "allow", "without listen, only loopback is served: add a listener, such as udp://0.0.0.0:6363")
	for i, l := range c.Listen {
		key, transport := fmt.Sprintf("listen[%d]", i), l.URI.Transport()
		l.check(p, key)
		p.require(transport != "ether", key, "to listen on Ethernet, name the interface, as in dev://eth0")
		p.require(transport == "ether" || !l.URI.Multicast() || l.URI.Interface() != "", key, "a multicast group needs its interface, as in %s", l.URI.On("eth0"))
		p.require(l.Allow == nil || transport != "dev", key+".allow", "Ethernet has no networks: it serves every neighbour on the link")
		p.require(l.ReplyRate == nil || transport == "udp" && !l.URI.Multicast(), key+".reply-rate", "only unicast UDP has a reply rate: remove it")
		p.require(l.Origins == nil || transport == "ws", key+".origins", "only WebSocket has origins: remove them")
		p.require(l.Allow == nil || transport != "unix", key+".allow", "a Unix socket has no networks: use its folder's permissions")
		p.require(anyPort(l.URI) || !slices.ContainsFunc(c.Listen[:i], func(other Listener) bool { return other.URI == l.URI }), key, "%s is listed twice", l.URI)
	}
}

func anyPort(u face.URI) bool {
	_, port, _ := net.SplitHostPort(u.Address)
	return port == "0"
}

// checkRemote is for an address that is to be connected to.
func checkRemote(p *problems, key string, u face.URI) {
	p.require(!anyPort(u), key, "%s has port 0, to which nothing can connect", u)
	p.require(u.Scheme != "dev", key, "%s is an interface: name a neighbour, as in ether://[02:00:00:00:00:01%%%s]", u, u.Address)
	if needsInterface(u) && u.Interface() == "" {
		p.add(key, fmt.Errorf("%s needs its interface, as in %s, unless just one interface has a listener for it", u, u.On("eth0")))
	}
}

func (c *Config) checkRoutes(p *problems) {
	links := map[face.URI]Link{}
	checkHops := func(key string, hops []Upstream) {
		for i, hop := range hops {
			key := fmt.Sprintf("%s[%d]", key, i)
			hop.URI = c.NextHop(hop.URI)
			hop.check(p, key)
			checkRemote(p, key, hop.URI)
			earlier, seen := links[hop.URI]
			p.require(!seen || earlier == hop.Link, key, "%s has another mtu, no-nacks or reliability elsewhere; it is one face, so make them the same", hop.URI)
			p.require(hop.URI.Multicast() || !slices.ContainsFunc(c.Listen, func(l Listener) bool { return l.URI == hop.URI }), key, "%s is this daemon's own listener", hop.URI)
			links[hop.URI] = hop.Link
		}
	}
	checkHops("upstream", c.Upstream)
	for i, r := range c.Routes {
		key := fmt.Sprintf("routes[%d]", i)
		p.require(r.Prefix != nil, key, "it needs a prefix, such as /example")
		p.require(len(r.Upstream) > 0, key, "it needs an upstream, such as tcp://192.0.2.1:6363")
		checkHops(key+".upstream", r.Upstream)
	}
}

func (c *Config) checkStrategies(p *problems) {
	seen := map[string]bool{}
	for i, choice := range c.Strategies {
		key := fmt.Sprintf("strategies[%d]", i)
		p.require(choice.Prefix != nil, key, "it needs a prefix, such as /example/sync")
		p.require(choice.Prefix == nil || !seen[string(choice.Prefix)], key, "%s has a strategy already", choice.Prefix)
		if _, err := strategy.Parse(choice.Strategy); errors.Is(err, strategy.ErrUnknown) {
			oneOf(p, key+".strategy", choice.Strategy, strategy.Names()...)
		} else {
			p.add(key+".strategy", err)
		}
		seen[string(choice.Prefix)] = true
	}
}

func (l Limits) check(p *problems) {
	const most = 1 << 24
	within(p, "limits.packet-size", l.PacketSize, 256, ndn.MaxPacketSize)
	within(p, "limits.name-components", l.NameComponents, 8, ndn.MaxPacketSize/2)
	within(p, "limits.interest-lifetime", l.InterestLifetime, Duration(10*time.Millisecond), Duration(24*time.Hour))
	within(p, "limits.pit-entries", l.PITEntries, 1, most)
	within(p, "limits.pit-entries-per-face", l.PITEntriesPerFace, 1, most)
	within(p, "limits.faces", l.Faces, 1, most)
	within(p, "limits.fragments", l.Fragments, 8, 1<<16)
	within(p, "limits.queue-per-face", l.QueuePerFace, 32<<10, 1<<30)
}
