package scenario

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/testbed/workload"
)

const (
	// minPackets is the fewest for which Che's approximation says anything.
	minPackets = 10
	maxPackets = 1_000_000_000
)

func (s *Scenario) resolveDaemons(p *problems) {
	for i := range s.Levels {
		l, key := &s.Levels[i], levelKey(i)
		l.Config = config.Default(1)
		for below := range i {
			if s.Above(below) == i {
				l.Config = config.Default(2)
			}
		}
		l.Config.Memory = 0
		if !l.Daemon.IsZero() {
			if err := l.Daemon.Decode(&l.Config); err != nil {
				p.found = append(p.found, err)
				continue
			}
		}
		before := len(p.found)
		s.addClasses(&l.Config)
		s.sizeStore(p, l, key)
		l.resolveGroup(p, key)
		if len(p.found) == before {
			checkDaemon(p, l.Config, key+"daemon.")
		}
	}
}

// addClasses gives the daemon a class for each of a mixed workload's, and the
// prefixes of those that the scenario names.
func (s *Scenario) addClasses(c *config.Config) {
	add := func(name string, prefix ndn.Name, always bool) {
		switch i := slices.IndexFunc(c.Classes, func(class config.Class) bool { return class.Name == name }); {
		case i >= 0:
			c.Classes[i].Prefixes = append(slices.DeleteFunc(c.Classes[i].Prefixes, prefix.Equal), prefix)
		case always:
			c.Classes = append(c.Classes, config.Class{Name: name, Prefixes: []ndn.Name{prefix}})
		}
	}
	for _, class := range s.Workload.Classes {
		add(class.Name, s.ClassPrefix(class.Name), len(s.Workload.Classes) > 1)
	}
	if s.File != "" {
		add(fileClass, FilePrefix(), false)
	}
}

// ClassPrefix is what the names of one class of the workload start with.
func (s *Scenario) ClassPrefix(class string) ndn.Name {
	return s.Users.Prefix.Append(ndn.Generic, []byte(class))
}

// FilePrefix is the name of a scenario's File.
//
// Deprecated: only chestore itself needs it.
func FilePrefix() ndn.Name { return ndn.MustParseName("/" + fileClass) }

func (s *Scenario) sizeStore(p *problems, l *Level, key string) {
	c := &l.Config
	switch {
	case (l.Packets == 0) == (c.Memory == 0):
		p.add(key+"packets", "size the store in one way: either packets: 1000, or daemon: {memory: 64MiB}")
	case l.Packets == 0:
	case l.Packets < minPackets || l.Packets > maxPackets:
		p.add(key+"packets", "%d is out of range: want %d to %d", l.Packets, minPackets, maxPackets)
	default:
		c.Memory = input.Size(l.Packets * int64(l.Charger()(s.largestPacket())))
		for _, class := range c.Classes {
			c.Memory += class.Memory
		}
	}
}

// Charger tells what a packet of some size costs in the level's stores.
func (l *Level) Charger() func(size int) int {
	empty, err := store.New(l.Config.Policy, store.Layout{})
	if err != nil { // the check of the daemon's settings reports it
		empty, _ = store.New(store.LRU, store.Layout{})
	}
	return empty.Charge
}

// PacketSize is the length of the origin's Data for a chunk of an object.
func (s *Scenario) PacketSize(class string, chunk int, segmented bool) int {
	request := workload.Request{}
	if segmented {
		request.Last = 1
	}
	data := ndn.Data{
		Name:      workload.NewNames(s.Users.Prefix, []string{class}).Append(nil, &request),
		Freshness: s.Freshness, Content: make([]byte, chunk),
	}
	return len(data.Append(nil, ndn.DigestSigner{}))
}

func (s *Scenario) largestPacket() (largest int) {
	for _, class := range s.Workload.Classes {
		size := cmp.Or(class.MaxSize, class.Size, math.MaxInt64) // the last is for a video
		chunk := min(size, s.Workload.Chunk, ndn.MaxPacketSize)
		largest = max(largest, s.PacketSize(class.Name, int(chunk), size > s.Workload.Chunk))
	}
	return largest
}

func (l *Level) resolveGroup(p *problems, key string) {
	if !l.Peered() {
		const noPeers = "it needs peers: add daemon: {peering: cooperative}, or load-sharing"
		p.require(l.Group == 0, key+"group", noPeers)
		p.require(l.PeerLink == Link{}, key+"peer_link", noPeers)
		l.Group = 1
		return
	}
	l.Group = cmp.Or(l.Group, l.Count)
	p.require(l.Group > 1 && l.Count%l.Group == 0, key+"group", "%d nodes do not make groups of %d: want 2 or more in each, and none left over", l.Count, l.Group)
}

// checkDaemon checks the settings as they will be, but for the addresses.
func checkDaemon(p *problems, c config.Config, key string) {
	const connected = "the testbed connects the nodes itself: remove this"
	p.require(c.Upstream == nil, key+"upstream", connected)
	p.require(c.Self == face.URI{}, key+"self", connected)
	p.require(c.Peer == nil, key+"peer", connected)
	p.require(c.Join == nil, key+"join", connected)
	p.require(c.HTTP != config.Off, key+"http", "the testbed reads its results there: remove this")
	if c.Flash > 0 {
		c.FlashDir = cmp.Or(c.FlashDir, "flash")
	}
	if err := c.Check(); err != nil {
		for line := range strings.SplitSeq(err.Error(), "\n") {
			setting, reason, _ := strings.Cut(line, ": ")
			outer, _, _ := strings.Cut(setting, "[")
			p.add(key+outer, "%s", reason)
		}
	}
}
