package config

import (
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/ndn/face"
)

// The bounds of a gossip key's length, in bytes.
const minSecret, maxSecret = 16, 4096

func (c *Config) checkPeers(p *problems) {
	oneOf(p, "peering", c.Peering, Off, string(LoadSharing), string(Cooperative))
	if c.Peering == Off {
		const unused = "peering is off, so this would be ignored: set peering to load-sharing or cooperative, or remove it"
		p.require(len(c.Peer) == 0, "peer", unused)
		p.require(len(c.Join) == 0, "join", unused)
		p.require(c.Gossip == "", "gossip", unused)
		p.require(c.Group == "", "group", unused)
		return
	}
	p.require(c.Group == "" || plainName.MatchString(c.Group), "group", `%q will not do: use up to 63 letters, digits, "-", "_" and "."`, c.Group)
	checkMember(p, "self", c.Self)
	for i, peer := range c.Peer {
		key := fmt.Sprintf("peer[%d]", i)
		p.require(peer != face.URI{}, key, "it is empty: write an address such as tcp://192.0.2.1:6363")
		checkMember(p, key, peer)
	}
	if c.Gossips() {
		c.checkGossip(p)
	} else {
		p.require(c.GossipKeyFile == "", "gossip-key-file", "only gossip uses a key: add join or gossip, or remove it")
	}
}

// checkMember is for an address at which others reach a member.
func checkMember(p *problems, key string, u face.URI) {
	checkRemote(p, key, u)
	p.require(!u.Multicast(), key, "%s is a multicast group: write the address of one member", u)
	at, _ := netip.ParseAddrPort(u.Address)
	p.require(!at.Addr().IsUnspecified(), key, "%s stands for any address: write the one that the other members reach", u)
}

// Gossips reports whether members are to be found by gossip.
func (c *Config) Gossips() bool { return c.Gossip != "" || len(c.Join) > 0 }

func (c *Config) checkGossip(p *problems) {
	var exposed bool
	switch {
	case c.Gossip != "":
		valid := checkHostPort(c.Gossip) == nil
		p.require(valid, "gossip", "%q must be HOST:PORT, such as 192.0.2.1:7946", c.Gossip)
		exposed = valid && !face.URI{Address: c.Gossip}.Loopback()
	case c.Self != face.URI{}:
		exposed = !c.Self.Loopback()
	default:
		exposed = slices.ContainsFunc(c.Listen, func(l Listener) bool { return !l.URI.Loopback() })
	}
	for i, seed := range c.Join {
		at, err := face.ParseURI("tcp://" + seed)
		valid := err == nil && !anyPort(at) && !strings.ContainsAny(seed, "/ ") && !strings.HasSuffix(seed, ":")
		p.require(valid, fmt.Sprintf("join[%d]", i), "%q must be a member's gossip address, as HOST or HOST:PORT with no scheme, such as cache.example.net:7946", seed)
		exposed = exposed || valid && !at.Loopback()
	}
	p.require(!exposed || c.GossipKeyFile != "", "gossip-key-file",
		"gossip off loopback needs a shared key: make one with `head -c 32 /dev/urandom | base64 > gossip.key` and give it to every member")
	_, err := c.GossipSecret()
	p.add("gossip-key-file", err)
}

// GossipSecret reads the key file, if there is one. The key is its text, in
// whichever encoding, without the white space around it, or else its bytes.
func (c *Config) GossipSecret() (string, error) {
	if c.GossipKeyFile == "" {
		return "", nil
	}
	text, err := input.ReadText(c.GossipKeyFile)
	if info, statErr := os.Stat(c.GossipKeyFile); err != nil && statErr == nil && info.Mode().IsRegular() && info.Size() <= maxSecret {
		text, err = os.ReadFile(c.GossipKeyFile)
	}
	if err != nil {
		return "", err
	}
	secret := strings.TrimSpace(string(text))
	if len(secret) < minSecret || len(secret) > maxSecret {
		return "", fmt.Errorf("%s has a key of %d bytes: use %d to %d, as from `head -c 32 /dev/urandom | base64`", c.GossipKeyFile, len(secret), minSecret, maxSecret)
	}
	return secret, nil
}
