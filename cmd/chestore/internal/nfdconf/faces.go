package nfdconf

import (
	"cmp"
	"fmt"
	"net/netip"
	"path"
	"slices"
	"strings"

	"github.com/chestore/chestore/daemon/config"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

const maxPort = 65535

func (c *converter) convertFaces(faces *node) {
	c.expect(faces.take("general"), "enable_congestion_marking", "yes", "marks are on; nfdc turns them off for one face")
	faces.take("netdev_bound")
	if unix := faces.take("unix"); unix != nil {
		c.listen(unix, Listener{URI: "unix://" + unix.text("path", "/run/nfd/nfd.sock")})
	}
	if tcp := faces.take("tcp"); tcp != nil {
		c.listenOnIP(tcp, 0)
		c.convertLocalNetworks(tcp.take("local"))
	}
	if udp := faces.take("udp"); udp != nil {
		c.convertUDP(udp)
	}
	if ether := faces.take("ether"); ether != nil {
		c.convertEthernet(ether)
	}
	if ws := faces.take("websocket"); ws != nil {
		c.convertWebSocket(ws)
	}
	if len(c.Settings.Listen) == 0 {
		c.note(faces, "nothing listens, so chestore listens on loopback and on /run/nfd/nfd.sock")
	}
}

func (c *converter) listen(from *node, l Listener) {
	uri, err := face.ParseURI(l.URI)
	if err == nil {
		l.URI = uri.String()
		err = accepts(func(trial *config.Config) { trial.Listen = []config.Listener{{Link: config.Link{URI: uri}}} })
	}
	if err != nil {
		c.err = cmp.Or(c.err, fmt.Errorf("line %d: %w", from.line, err))
	}
	if !slices.Contains(c.Settings.Listen, l) {
		c.Settings.Listen = append(c.Settings.Listen, l)
	}
}

// remark is a note on a section whose keys are still to be read.
func (c *converter) remark(section *node, reason string) {
	c.Left = append(c.Left, Note{section.line, section.key, reason})
}

// listenOnIP is for the sections tcp and udp, which are named like their schemes.
func (c *converter) listenOnIP(section *node, mtu int) {
	on, port := c.yes(section, "listen", true), c.number(section, "port", 6363, maxPort)
	if c.yes(section, "enable_v4", true) && on {
		c.listen(section, Listener{URI: fmt.Sprintf("%s4://0.0.0.0:%d", section.key, port), MTU: mtu})
	}
	if c.yes(section, "enable_v6", true) && on {
		c.listen(section, Listener{URI: fmt.Sprintf("%s6://[::]:%d", section.key, port), MTU: mtu, Optional: true})
	}
}

func (c *converter) convertLocalNetworks(local *node) {
	loopback := func(n *node) bool { return n.key == "subnet" && (n.value == "127.0.0.0/8" || n.value == "::1/128") }
	listed, barred := local.take("whitelist").takeAll(), local.take("blacklist").takeAll()
	if len(barred) > 0 || slices.ContainsFunc(listed, func(n *node) bool { return !loopback(n) }) {
		c.note(local, "exactly the connections from loopback are local; manage-from lets others register prefixes")
	}
}

func (c *converter) convertUDP(udp *node) {
	// NFD's default leaves fragmenting to IP. Without an MTU, packets are cut to fit each route.
	mtu := c.number(udp, "unicast_mtu", ndn.MaxPacketSize, ndn.MaxPacketSize)
	switch {
	case mtu == ndn.MaxPacketSize:
		mtu = 0
	case mtu < face.MinMTU:
		mtu = face.MinMTU
		c.note(udp.take("unicast_mtu"), fmt.Sprint("the least MTU is ", face.MinMTU))
	}
	c.listenOnIP(udp, mtu)
	c.expectSharedDefaults(udp)

	var groups []string
	for _, g := range []struct{ enable, group, port, fallback string }{
		{"enable_v4", "mcast_group", "mcast_port", "224.0.23.170"}, {"enable_v6", "mcast_group_v6", "mcast_port_v6", "ff02::1234"},
	} {
		group, port := udp.text(g.group, g.fallback), c.number(udp, g.port, 56363, maxPort)
		if ip, err := netip.ParseAddr(group); err != nil || !ip.IsMulticast() {
			c.fail(udp.take(g.group), "a multicast address")
		} else if c.yes(udp, g.enable, true) {
			groups = append(groups, netip.AddrPortFrom(ip, uint16(port)).String())
		}
	}
	for _, name := range c.interfacesOf(udp, c.yes(udp, "mcast", true), "multicast") {
		for _, group := range groups {
			c.listen(udp, Listener{URI: face.URI{Scheme: "udp", Address: group}.On(name).String()})
		}
	}
}

func (c *converter) expectSharedDefaults(section *node) {
	c.expect(section, "idle_timeout", "600", "an idle face is closed after 600 seconds")
	c.expect(section, "mcast_ad_hoc", "no", "there are no ad hoc faces: no packet leaves by the face that it came by")
}

func (c *converter) convertEthernet(ether *node) {
	c.expectSharedDefaults(ether)
	c.expect(ether, "mcast_group", "01:00:5E:00:17:AA", "a listener joins 01:00:5e:00:17:aa; name another group as an upstream")
	unicast, multicast := c.yes(ether, "listen", true), c.yes(ether, "mcast", true)
	if unicast != multicast {
		c.remark(ether, "a listener both joins the group and accepts neighbours")
	}
	for _, name := range c.interfacesOf(ether, unicast || multicast, "Ethernet") {
		c.listen(ether, Listener{URI: "dev://" + name})
	}
}

// interfacesOf applies a section's whitelist and blacklist, if what they are for is on.
func (c *converter) interfacesOf(section *node, on bool, what string) []string {
	white, black := section.take("whitelist").takeAll(), section.take("blacklist").takeAll()
	if !on {
		return nil
	}
	wanted, barred := c.patterns(white), c.patterns(black)
	if len(white) == 0 {
		wanted = []string{"*"}
	}
	var names []string
	for _, pattern := range wanted {
		if !strings.ContainsAny(pattern, "*?[") {
			names = append(names, pattern)
		} else if len(c.interfaces) == 0 {
			c.remark(section, fmt.Sprintf("%s is left off on the interfaces that match %.100q: name them with --interface", what, pattern))
		}
	}
	return slices.DeleteFunc(append(names, c.interfaces...), func(name string) bool { return !matches(wanted, name) || matches(barred, name) })
}

func (c *converter) patterns(list []*node) (patterns []string) {
	for _, n := range list {
		switch n.key {
		case "*":
			patterns = append(patterns, n.key)
		case "ifname":
			patterns = append(patterns, n.value)
		default:
			c.note(n, "interfaces are chosen by name alone")
		}
	}
	return patterns
}

func matches(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		matched, _ := path.Match(pattern, name) // a malformed pattern matches nothing
		return matched
	})
}

func (c *converter) convertWebSocket(ws *node) {
	on, port := c.yes(ws, "listen", true), c.number(ws, "port", 9696, maxPort)
	v4, v6 := c.yes(ws, "enable_v4", true), c.yes(ws, "enable_v6", true)
	if !on || !v4 && !v6 {
		return
	}
	c.listen(ws, Listener{URI: fmt.Sprintf("ws://0.0.0.0:%d", port)})
	c.remark(ws, "web pages are refused until their hosts are among this listener's origins")
	if v4 != v6 {
		c.remark(ws, "the listener takes both IPv4 and IPv6; narrow that with allow")
	}
}
