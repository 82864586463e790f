package config

import (
	"net/netip"
	"slices"
	"time"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/store"
)

// Config is a daemon's settings. Start from [Default] or [Load].
type Config struct {
	Level  int        `json:"level"`
	Listen []Listener `json:"listen"`
	// Allow is for the listeners that have no networks of their own.
	Allow      []Network        `json:"allow"`
	Upstream   []Upstream       `json:"upstream"`
	Routes     []Route          `json:"routes"`
	Strategies []StrategyChoice `json:"strategies"`
	// Regions are where this node is. A forwarding hint that leads to one has done its job.
	Regions []ndn.Name `json:"regions"`
	// Readvertise tells a routing daemon of the prefixes that applications register.
	// ReadvertiseOrigins narrows that to the routes of some origins.
	Readvertise        bool     `json:"readvertise"`
	ReadvertiseOrigins []uint32 `json:"readvertise-origins"`

	Memory  input.Size   `json:"memory"`
	Policy  store.Policy `json:"policy"`
	Classes []Class      `json:"classes"`

	FlashDir          string     `json:"flash-dir"`
	Flash             input.Size `json:"flash"`
	FlashWritesPerDay input.Size `json:"flash-writes-per-day"`

	Peering       Peering    `json:"peering"`
	Group         string     `json:"group"`
	Self          face.URI   `json:"self"`
	Peer          []face.URI `json:"peer"`
	PeerMTU       int        `json:"peer-mtu"`
	Join          []string   `json:"join"`
	Gossip        string     `json:"gossip"`
	GossipKeyFile string     `json:"gossip-key-file"`

	// HTTP is HOST:PORT or [Off]. Left empty, it is [DefaultHTTP] if that is free.
	HTTP          string    `json:"http"`
	HTTPTokenFile string    `json:"http-token-file"`
	ManageFrom    []Network `json:"manage-from"`

	Window    Duration `json:"window"`
	Limits    Limits   `json:"limits"`
	LogLevel  string   `json:"log-level"`
	LogFormat string   `json:"log-format"`

	// oddities is what [Load] has found in the sources, for [Config.Warnings].
	oddities []string
}

// Off turns a setting off.
const Off = "off"

// DefaultHTTP is where metrics are served unless the configuration says otherwise.
const DefaultHTTP = "127.0.0.1:9363"

// Peering is how the members of a group share their stores.
type Peering string

// The modes besides [Off].
const (
	LoadSharing Peering = "load-sharing"
	Cooperative Peering = "cooperative"
)

// Link is the settings that listeners and upstreams share. A file may give
// either as just its URI.
type Link struct {
	URI         face.URI `json:"uri"`
	MTU         int      `json:"mtu,omitempty"`
	NoNacks     bool     `json:"no-nacks,omitempty"`
	Reliability bool     `json:"reliability,omitempty"`
}

// Listener is an address to accept faces on.
type Listener struct {
	Link
	Allow []Network `json:"allow,omitempty"`
	// ReplyRate is in bytes a second, and 0 for no limit. See [Listener.Options].
	ReplyRate *input.Size `json:"reply-rate,omitempty"`
	Origins   []string    `json:"origins,omitempty"`
	// Optional lets the daemon start without this listener.
	Optional bool `json:"optional,omitempty"`
}

// Listeners are those of Listen with Allow applied or, if there are none, NFD's
// places on this machine. Not every host has IPv6, nor may every user write to /run.
func (c *Config) Listeners() []Listener {
	listeners := slices.Clone(c.Listen)
	if len(listeners) == 0 {
		for i, at := range []face.URI{
			{Scheme: "tcp4", Address: "127.0.0.1:6363"}, {Scheme: "udp4", Address: "127.0.0.1:6363"},
			{Scheme: "tcp6", Address: "[::1]:6363"}, {Scheme: "udp6", Address: "[::1]:6363"}, {Scheme: "unix", Address: "/run/nfd/nfd.sock"},
		} {
			listeners = append(listeners, Listener{Link: Link{URI: at}, Optional: i >= 2})
		}
		return listeners
	}
	for i, l := range listeners {
		if len(l.Allow) == 0 && l.URI.Scheme != "unix" && l.URI.Scheme != "dev" {
			listeners[i].Allow = c.Allow
		}
	}
	return listeners
}

// NextHop completes the address of an upstream on Ethernet or in a multicast
// group. If it names no interface, it gets the only one that has such a listener.
func (c *Config) NextHop(u face.URI) face.URI {
	if !needsInterface(u) || u.Interface() != "" {
		return u
	}
	var names []string
	for _, l := range c.Listen {
		if u.Scheme == "ether" && l.URI.Scheme == "dev" || l.URI.Multicast() && l.URI.On("").Address == u.Address {
			names = append(names, l.URI.Interface())
		}
	}
	if len(names) != 1 {
		return u
	}
	return u.On(names[0])
}

func needsInterface(u face.URI) bool { return u.Scheme == "ether" || u.Multicast() }

// Readvertised lists the origins of the routes that a routing daemon is told of.
func (c *Config) Readvertised() (origins []uint64) {
	const application, client = 0, 65
	switch {
	case !c.Readvertise:
		return nil
	case len(c.ReadvertiseOrigins) == 0:
		return []uint64{application, client}
	}
	for _, origin := range c.ReadvertiseOrigins {
		origins = append(origins, uint64(origin))
	}
	return origins
}

// defaultReplyRate is 100 Mb/s.
const defaultReplyRate = 12_500_000

// Options are the listener's face settings. One that other hosts can reach
// has a reply-rate limit unless that is set to 0.
func (l Listener) Options() face.Options {
	o := face.Options{MTU: l.MTU, NoNacks: l.NoNacks, Reliability: l.Reliability, Allow: Prefixes(l.Allow), Origins: l.Origins}
	if l.ReplyRate != nil {
		o.ReplyRate = int64(*l.ReplyRate)
	} else if !l.URI.Loopback() {
		o.ReplyRate = defaultReplyRate
	}
	return o
}

// Upstream is a next hop.
type Upstream struct {
	Link
	// Weight sets its share of the names among those of equal Cost. 0 means 1.
	Weight uint32 `json:"weight,omitempty"`
	// Cost orders next hops: a dearer one is used while the cheaper ones fail.
	Cost uint32 `json:"cost,omitempty"`
}

// Route sends the names under a prefix to next hops of their own.
type Route struct {
	Prefix   ndn.Name   `json:"prefix"`
	Upstream []Upstream `json:"upstream"`
}

// StrategyChoice says how the next hops of the names under a prefix are chosen.
type StrategyChoice struct {
	Prefix ndn.Name `json:"prefix"`
	// Strategy is best-route, multicast or asf, as in "asf/probing-interval~30000".
	Strategy string `json:"strategy"`
}

// Class is a kind of traffic. It shares what is left of the store, unless it
// has a budget of its own or bypasses the store.
type Class struct {
	Name     string     `json:"name"`
	Prefixes []ndn.Name `json:"prefixes,omitempty"`
	Memory   input.Size `json:"memory,omitempty"`
	Flash    input.Size `json:"flash,omitempty"`
	Bypass   bool       `json:"bypass,omitempty"`
	// AutoMemory, which a file writes as "memory: auto", gives the class a budget that follows the traffic.
	AutoMemory bool `json:"auto-memory,omitempty"`
}

// Limits bound what the network can make the daemon hold.
type Limits struct {
	PacketSize        input.Size `json:"packet-size"`
	NameComponents    int        `json:"name-components"`
	InterestLifetime  Duration   `json:"interest-lifetime"`
	PITEntries        int        `json:"pit-entries"`
	PITEntriesPerFace int        `json:"pit-entries-per-face"`
	Faces             int        `json:"faces"`
	Fragments         int        `json:"fragments"`
	QueuePerFace      input.Size `json:"queue-per-face"`
}

// Default is the settings of a daemon at level 1 or 2 that is told nothing
// else. A level-2 cache is larger, and each of its faces speaks for many users.
func Default(level int) Config {
	faces := face.DefaultLimits()
	c := Config{
		Level: level, Memory: 256 << 20, Policy: store.LRU, Peering: Off,
		Window: Duration(time.Minute), LogLevel: "info", LogFormat: "text",
		Limits: Limits{
			PacketSize: input.Size(faces.PacketSize), NameComponents: 128, InterestLifetime: Duration(5 * time.Minute),
			PITEntries: 32768, PITEntriesPerFace: 8192,
			Faces: faces.Faces, Fragments: faces.Fragments, QueuePerFace: input.Size(faces.QueueBytes),
		},
	}
	if level == 2 {
		c.Memory, c.Limits.PITEntries, c.Limits.PITEntriesPerFace = 1<<30, 65536, 32768
	}
	return c
}

// Prefixes converts networks for the net/netip package.
func Prefixes(networks []Network) (prefixes []netip.Prefix) {
	for _, n := range networks {
		prefixes = append(prefixes, netip.Prefix(n))
	}
	return prefixes
}
