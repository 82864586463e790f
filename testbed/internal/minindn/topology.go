package minindn

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/chestore/chestore/analysis/input"
)

// Topology is what a file says.
type Topology struct {
	// Nodes has the hosts and the switches, in the file's order.
	Nodes []Node
	Links []Link
}

// Node is a host, which forwards and caches, or a switch, which only joins links.
type Node struct {
	Name   string
	Switch bool
	// Cache is the host's cache=N, in packets, or 0.
	Cache int64
}

// Link joins two nodes, by their indexes.
type Link struct {
	A, B int
	Quality
}

// Quality is what a link, or a path through switches, does to packets.
type Quality struct {
	Delay         time.Duration
	Loss          float64
	BitsPerSecond float64 // 0 is no limit
}

var nodesSection = regexp.MustCompile(`(?im)^\s*\[(nodes|stations)\]\s*$`)

// Recognize reports whether text is a topology file.
func Recognize(text []byte) bool { return nodesSection.Match(text) }

// Parse reads the sections [nodes], [switches] and [links], and passes over any other.
func Parse(text []byte) (*Topology, error) {
	t := new(Topology)
	// Links may come before the nodes that they join.
	for _, sections := range [][]string{{"nodes", "switches"}, {"links"}} {
		var section string
		for i, line := range strings.Split(string(text), "\n") {
			line, _, _ = strings.Cut(line, "#")
			line = strings.TrimSpace(line)
			var err error
			switch {
			case strings.HasPrefix(line, "["):
				section = strings.ToLower(strings.Trim(line, "[] "))
			case line == "" || line[0] == ';' || !slices.Contains(sections, section):
			case section == "links":
				err = t.addLink(line)
			default:
				err = t.addNode(line, section == "switches")
			}
			if err != nil {
				return nil, fmt.Errorf("line %d: %w", i+1, err)
			}
		}
	}
	if !slices.ContainsFunc(t.Nodes, func(n Node) bool { return !n.Switch }) {
		return nil, errors.New(`there are no nodes: want a [nodes] section with lines such as "a: _"; wireless stations are not supported`)
	}
	return t, nil
}

// Find returns the index of a node.
func (t *Topology) Find(name string) (int, error) {
	i := slices.IndexFunc(t.Nodes, func(n Node) bool { return n.Name == name })
	if i >= 0 {
		return i, nil
	}
	var names []string
	for _, n := range t.Nodes {
		names = append(names, n.Name)
	}
	return 0, fmt.Errorf("there is no node %.60q: %s", name, input.Suggest(name, names))
}

func (t *Topology) addNode(line string, isSwitch bool) error {
	const maxNodes = 1000
	name, settings, _ := strings.Cut(line, ":")
	node := Node{Name: strings.TrimSpace(name), Switch: isSwitch}
	switch {
	case len(t.Nodes) == maxNodes:
		return fmt.Errorf("more than the limit of %d nodes", maxNodes)
	case slices.ContainsFunc(t.Nodes, func(n Node) bool { return n.Name == node.Name }):
		return fmt.Errorf("there is already a node %.60q", node.Name)
	}
	for setting := range strings.FieldsSeq(settings) {
		if value, ok := strings.CutPrefix(setting, "cache="); ok {
			packets, err := strconv.ParseInt(value, 10, 64)
			if err != nil {
				return fmt.Errorf("%.60q: want a number of packets", setting)
			}
			node.Cache = packets
		}
	}
	t.Nodes = append(t.Nodes, node)
	return nil
}

func (t *Topology) addLink(line string) error {
	a, rest, ok := strings.Cut(line, ":")
	words := strings.Fields(rest)
	if !ok || len(words) == 0 {
		return fmt.Errorf(`want a link such as "a:b delay=10ms", not %.60q`, line)
	}
	from, errA := t.Find(strings.TrimSpace(a))
	to, errB := t.Find(words[0])
	if err := errors.Join(errA, errB); err != nil {
		return err
	}
	link := Link{A: from, B: to}
	for _, setting := range words[1:] {
		if err := link.set(setting); err != nil {
			return fmt.Errorf("%.60q: %w", setting, err)
		}
	}
	t.Links = append(t.Links, link)
	return nil
}

// set passes over the settings that the testbed's links lack, such as jitter.
func (q *Quality) set(setting string) error {
	key, value, _ := strings.Cut(setting, "=")
	switch strings.ToLower(key) {
	case "delay":
		delay, err := time.ParseDuration(value)
		if err != nil || delay < 0 || delay > time.Hour {
			return errors.New("want a time such as 10ms")
		}
		q.Delay = delay
	case "bw":
		megabits, err := input.ParseNumber(value)
		q.BitsPerSecond = megabits * 1e6
		return err
	case "loss":
		percent, err := input.ParseNumber(strings.TrimSuffix(value, "%"))
		if err != nil || percent >= 100 {
			return errors.New("want a percentage below 100")
		}
		q.Loss = percent / 100
	}
	return nil
}
