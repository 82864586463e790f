package config

import (
	"fmt"

	"github.com/chestore/chestore/ndn/face"
)

func (c *Config) checkPeers(p *problems) {
	oneOf(p, "peering", c.Peering, Off, string(LoadSharing), string(Cooperative))
	if c.Peering == Off {
		return
	}
	p.require(c.Self != face.URI{}, "self", "peering needs the address at which the other members reach this one, such as tcp://192.0.2.1:6363")
	for i, peer := range c.Peer {
		checkRemote(p, fmt.Sprintf("peer[%d]", i), peer)
	}
}
