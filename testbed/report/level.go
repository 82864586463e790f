package report

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/store"
	"github.com/chestore/chestore/testbed/scenario"
)

// Level describes a row of equal caches.
type Level struct {
	Name    string `json:"name"`
	Count   int    `json:"count"`
	Policy  string `json:"policy"`
	Peering string `json:"peering"`
	// Parent is the level that the misses go to, or "origin". It is empty in a plain row of levels.
	Parent string `json:"parent,omitempty"`
	// Packets is 0 if the scenario sized the stores in bytes.
	Packets     int64 `json:"packets,omitempty"`
	MemoryBytes int64 `json:"memory_bytes"`
	FlashBytes  int64 `json:"flash_bytes,omitempty"`
}

// LevelsOf describes a scenario's levels.
func LevelsOf(s *scenario.Scenario) (levels []Level) {
	for i, l := range s.Levels {
		var parent string
		if up := s.Above(i); !s.IsChain() {
			parent = scenario.Origin
			if up < len(s.Levels) {
				parent = s.Levels[up].Name
			}
		}
		levels = append(levels, Level{
			Parent: parent, Name: l.Name, Count: l.Count, Policy: string(l.Config.Policy), Peering: string(l.Config.Peering),
			Packets: l.Packets, MemoryBytes: int64(l.Config.Memory), FlashBytes: int64(l.Config.Flash),
		})
	}
	return levels
}

// Topology is the way from the users to the origin, in one line.
func Topology(levels []Level) string {
	if len(levels) > 0 && levels[0].Parent != "" {
		var hops []string
		for _, l := range levels {
			hops = append(hops, l.describe()+" > "+l.Parent)
		}
		return strings.Join(hops, "; ")
	}
	path := []string{"users"}
	for _, l := range levels {
		path = append(path, l.describe())
	}
	return strings.Join(append(path, "origin"), " > ")
}

func (l Level) peered() bool { return l.Peering != config.Off }

func (l Level) describe() string {
	details := []string{humanize.IBytes(uint64(l.MemoryBytes))}
	if l.Packets > 0 {
		details[0] = humanize.Comma(l.Packets) + " packets"
	}
	if l.FlashBytes > 0 {
		details = append(details, humanize.IBytes(uint64(l.FlashBytes))+" of flash")
	}
	if l.Policy != string(store.LRU) {
		details = append(details, l.Policy)
	}
	if l.peered() {
		details = append(details, l.Peering)
	}
	return fmt.Sprintf("%d %s (%s)", l.Count, l.Name, strings.Join(details, ", "))
}
