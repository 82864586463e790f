// Package nfdconf turns NFD's configuration file into chestore's.
package nfdconf

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
)

// Result is a configuration, and what is missing from it.
type Result struct {
	Settings Settings `json:"config"`
	Left     []Note   `json:"not_carried_over"`
}

// Settings has the keys of a configuration file that NFD's can fill.
type Settings struct {
	Listen             []Listener `json:"listen,omitempty" yaml:"listen,omitempty"`
	Memory             string     `json:"memory" yaml:"memory"`
	Classes            []Class    `json:"classes,omitempty" yaml:"classes,omitempty"`
	Strategies         []Strategy `json:"strategies,omitempty" yaml:"strategies,omitempty"`
	Regions            []string   `json:"regions,omitempty" yaml:"regions,omitempty"`
	Readvertise        bool       `json:"readvertise,omitempty" yaml:"readvertise,omitempty"`
	ReadvertiseOrigins []int      `json:"readvertise-origins,omitempty" yaml:"readvertise-origins,omitempty,flow"`
	LogLevel           string     `json:"log-level" yaml:"log-level"`
}

// Listener is an entry of listen.
type Listener struct {
	URI      string `json:"uri" yaml:"uri"`
	MTU      int    `json:"mtu,omitempty" yaml:"mtu,omitempty"`
	Optional bool   `json:"optional,omitempty" yaml:"optional,omitempty"`
}

// Class is an entry of classes.
type Class struct {
	Name   string `json:"name" yaml:"name"`
	Bypass bool   `json:"bypass" yaml:"bypass"`
}

// Strategy is an entry of strategies.
type Strategy struct {
	Prefix   string `json:"prefix" yaml:"prefix"`
	Strategy string `json:"strategy" yaml:"strategy"`
}

// Note is a setting that was not carried over, or not in full.
type Note struct {
	Line   int    `json:"line"`
	Key    string `json:"key"`
	Reason string `json:"reason"`
}

func (n Note) String() string { return fmt.Sprintf("line %d, %.100q: %s", n.Line, n.Key, n.Reason) }

type converter struct {
	Result
	interfaces []string
	err        error // the first
}

// Convert reads the text of nfd.conf. The interfaces are those that its
// wildcards may stand for.
func Convert(text string, interfaces []string) (Result, error) {
	root, err := parseInfo(text)
	if err != nil {
		return Result{}, err
	}
	c := converter{interfaces: interfaces}
	faces, tables := root.take("face_system"), root.take("tables")
	if faces == nil && tables == nil {
		return Result{}, errors.New("this is not NFD's configuration: it has neither a face_system nor a tables section")
	}
	root.take("general")
	c.expect(root.take("forwarder"), "default_hop_limit", "0", "no hop limit is added to an Interest")
	c.convertLog(root.take("log"))
	c.convertStore(tables)
	c.convertStrategies(tables.take("strategy_choice"))
	c.convertRegions(tables.take("network_region"))
	c.convertFaces(faces)
	c.convertAuthorizations(root.take("authorizations"))
	c.convertRIB(root.take("rib"))
	c.noteTheRest(root)
	slices.SortStableFunc(c.Left, func(a, b Note) int { return cmp.Compare(a.Line, b.Line) })
	return c.Result, c.err
}

// note reports a key, with all that is under it. It does nothing if the key is absent.
func (c *converter) note(n *node, reason string) {
	if n != nil {
		n.handled = true
		n.takeAll()
		c.Left = append(c.Left, Note{n.line, n.key, reason})
	}
}

func (c *converter) noteTheRest(section *node) {
	for _, n := range section.children {
		if n.handled {
			c.noteTheRest(n)
		} else {
			c.note(n, "chestore has no such setting")
		}
	}
}

// expect notes a key unless it has the value that chestore always has.
func (c *converter) expect(section *node, key, always, reason string) {
	if n := section.take(key); n != nil && !strings.EqualFold(n.value, always) {
		c.note(n, reason)
	}
}

func (c *converter) fail(n *node, want string) {
	c.err = cmp.Or(c.err, fmt.Errorf("line %d: %.100q must be %s, not %.100q", n.line, n.key, want, n.value))
}

func (c *converter) yes(section *node, key string, fallback bool) bool {
	n := section.take(key)
	if n == nil {
		return fallback
	}
	if !strings.EqualFold(n.value, "yes") && !strings.EqualFold(n.value, "no") {
		c.fail(n, "yes or no")
	}
	return strings.EqualFold(n.value, "yes")
}

func (c *converter) number(section *node, key string, fallback, most int) int {
	n := section.take(key)
	if n == nil {
		return fallback
	}
	number, err := strconv.Atoi(n.value)
	if err != nil || number < 0 || number > most {
		c.fail(n, fmt.Sprint("a number from 0 to ", most))
	}
	return number
}

func (c *converter) convertLog(log *node) {
	levels := map[string]string{"ALL": "debug", "TRACE": "debug", "DEBUG": "debug", "INFO": "info", "WARN": "warn"}
	c.Settings.LogLevel = cmp.Or(levels[strings.ToUpper(log.text("default_level", "INFO"))], "error")
}

func (c *converter) convertStore(tables *node) {
	// fullPacket is what the store charges for a segment of 8,000 bytes, rounded up.
	const fullPacket = 8500
	packets := c.number(tables, "cs_max_packets", 65536, math.MaxInt32)
	c.Settings.Memory = fmt.Sprint(int64(packets)*fullPacket/1e6+1, "MB")
	if packets == 0 {
		c.Settings.Classes = []Class{{Name: "default", Bypass: true}}
	} else {
		c.note(tables.take("cs_max_packets"), "the store is sized in bytes: memory holds this many segments of 8,000 bytes, and more that are smaller")
	}
	c.expect(tables, "cs_policy", "lru", "lru is used instead; see policy for the others")
	c.expect(tables, "cs_unsolicited_policy", "drop-all", "Data that nobody asked for is always dropped")
}

// accepts reports whether chestore would take the defaults with one change.
func accepts(change func(*config.Config)) error {
	trial := config.Default(1)
	change(&trial)
	return trial.Check()
}

func (c *converter) convertStrategies(section *node) {
	seen := map[string]bool{}
	for _, n := range section.takeAll() {
		prefix, err := ndn.ParseName(n.key)
		_, name, _ := strings.Cut(n.value, "/localhost/nfd/strategy/")
		name = strings.Replace(name, "/v=5", "", 1)
		choice := config.StrategyChoice{Prefix: append(ndn.Name{}, prefix...), Strategy: name}
		switch {
		case err != nil || seen[string(prefix)]:
			c.note(n, "this is no name, or has a strategy already")
		case accepts(func(trial *config.Config) { trial.Strategies = append(trial.Strategies, choice) }) != nil:
			c.note(n, fmt.Sprintf("there is no strategy %.100q: there are best-route, multicast and asf, and only asf has parameters", n.value))
		default:
			seen[string(prefix)] = true
			c.Settings.Strategies = append(c.Settings.Strategies, Strategy{prefix.String(), name})
		}
	}
}

func (c *converter) convertRegions(section *node) {
	var regions []ndn.Name
	for _, n := range section.takeAll() {
		region, err := ndn.ParseName(n.key)
		if err == nil {
			err = accepts(func(trial *config.Config) { trial.Regions = slices.Concat(regions, []ndn.Name{region}) })
		}
		if err != nil {
			c.note(n, "this is no name, or one region too many")
			continue
		}
		regions, c.Settings.Regions = append(regions, region), append(c.Settings.Regions, region.String())
	}
}

const anyLocalFace = "commands are not verified: every application on this machine may manage the daemon"

func (c *converter) convertAuthorizations(section *node) {
	const privileges = 4 // faces, fib, cs and strategy-choice
	for _, n := range section.takeAll() {
		if n.text("certfile", "") != "any" || len(n.take("privileges").all()) < privileges {
			c.note(n, anyLocalFace)
		}
	}
}

func (c *converter) convertRIB(rib *node) {
	const originClient = 65
	if c.yes(rib, "readvertise_nlsr", false) {
		c.Settings.Readvertise, c.Settings.ReadvertiseOrigins = true, []int{originClient}
	}
	if local := rib.take("localhost_security"); len(local.takeAll()) != 1 || local.take("trust-anchor").text("type", "") != "any" {
		c.note(local, anyLocalFace)
	}
	c.note(rib.take("localhop_security"), "neighbours are trusted by network and not by key: list those that may register in manage-from")
	c.note(rib.take("prefix_announcement_validation"), "prefix announcements are not taken")
	c.note(rib.take("auto_prefix_propagate"), "prefixes are not registered at a gateway: run a routing daemon with readvertise, or add routes there")
}
