package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/analysis/plan"
	"github.com/chestore/chestore/testbed/internal/minindn"
)

// Topology takes the caches and their links from a Mini-NDN topology file. Each
// host becomes a level of one node, whose parent is its next hop to the producer.
type Topology struct {
	File string `yaml:"file"`
	// Producer is the host that the origin is attached to. It is the first if it is empty.
	Producer string `yaml:"producer"`
	// Users are the hosts that have users. By default, those that no route leads through do.
	Users []string `yaml:"users"`
	// Packets and Daemon are as in a [Level], for every host. A host's cache=N beats Packets.
	Packets int64     `yaml:"packets"`
	Daemon  yaml.Node `yaml:"daemon"`
}

// aroundTopology is the scenario for a topology file that is run by itself.
func aroundTopology(path string) []byte {
	return fmt.Appendf(nil, `topology: {file: %q}
workload: {objects: 10000, zipf: 0.8}
users: {window: 32, timeout: 4s}
warmup: {duration: 10s}
measure: {duration: 10s}
`, filepath.Base(path))
}

func (s *Scenario) resolveTopology(p *problems) {
	if s.Topology == nil {
		return
	}
	if len(s.Levels) > 0 {
		p.add("levels", "the topology file says what the caches are: remove one of the two")
		return
	}
	levels, err := s.Topology.levels()
	if err != nil {
		p.add("topology", "%v", err)
	}
	s.Levels = levels
}

func (t *Topology) levels() (levels []Level, err error) {
	graph, routes, err := t.read()
	if err != nil {
		return nil, err
	}
	for _, route := range routes {
		node := graph.Nodes[route.Node]
		level := Level{
			Name: hostLevel(node.Name), Parent: Origin, WithUsers: new(0), Packets: cmp.Or(node.Cache, t.packets()), Daemon: t.Daemon,
			Link: Link{Delay: route.Delay, Loss: route.Loss, Bandwidth: plan.Bandwidth(route.BitsPerSecond / 8)},
		}
		if route.Next >= 0 {
			level.Parent = hostLevel(graph.Nodes[route.Next].Name)
		}
		isLeaf := !slices.ContainsFunc(routes, func(other minindn.Route) bool { return other.Next == route.Node })
		if slices.Contains(t.Users, node.Name) || t.Users == nil && isLeaf {
			*level.WithUsers = 1
		}
		levels = append(levels, level)
	}
	return levels, nil
}

// packets has a default unless the daemons' settings size the stores.
func (t *Topology) packets() int64 {
	const defaultPackets = 1000
	for pair := range slices.Chunk(t.Daemon.Content, 2) {
		if input.SamePath(pair[0].Value, "memory") {
			return t.Packets
		}
	}
	return cmp.Or(t.Packets, defaultPackets)
}

func (t *Topology) read() (*minindn.Topology, []minindn.Route, error) {
	if t.File == "" {
		return nil, nil, errors.New("file is missing: want a Mini-NDN topology file")
	}
	text, err := input.ReadText(t.File)
	if err != nil {
		return nil, nil, err
	}
	graph, err := minindn.Parse(text)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", t.File, err)
	}
	producer := slices.IndexFunc(graph.Nodes, func(n minindn.Node) bool { return !n.Switch })
	for _, name := range append(slices.Clip(t.Users), cmp.Or(t.Producer, graph.Nodes[producer].Name)) {
		producer, err = graph.Find(name) // the producer comes last
		if err != nil {
			return nil, nil, err
		}
		if graph.Nodes[producer].Switch {
			return nil, nil, fmt.Errorf("%s is a switch: want a host", name)
		}
	}
	routes, err := graph.RoutesTo(producer)
	return graph, routes, err
}

// hostLevel makes a level's name of a host's.
func hostLevel(host string) string {
	name := strings.NewReplacer("-", "_", ".", "_").Replace(host)
	if name == Origin || !levelName.MatchString(name) {
		return "host_" + name
	}
	return name
}
