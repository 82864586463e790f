package scenario

import (
	"fmt"
	"slices"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/chestore/chestore/analysis/plan"
	"github.com/chestore/chestore/analysis/trace"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/workload"
)

const (
	// Executable stands for the running program, as a scenario's File.
	Executable = "executable"
	// Origin stands for the origin, as a level's Parent.
	Origin = "origin"
	// SeedKey is the key that differs between the runs that Seeds asks for.
	SeedKey = "workload.seed"
	// fileClass is the traffic class of a scenario's File, and its name's only component.
	fileClass = "file"
)

// Scenario is one run of an experiment.
type Scenario struct {
	// Name is the file's, without its ending.
	Name string `yaml:"-"`
	// Settings are what a sweep has changed, each as KEY=VALUE.
	Settings []string `yaml:"-"`
	About    string   `yaml:"about"`

	// Levels run from the users to the origin.
	Levels []Level `yaml:"levels"`
	// Topology, if set, is where the levels come from.
	Topology *Topology `yaml:"topology"`

	// Workload and Users describe the users of each node that has any.
	Workload workload.Spec `yaml:"workload"`
	Users    load.Config   `yaml:"users"`
	// Trace, if set, is a file, folder or pattern whose requests are dealt out
	// to the users. Of Workload, only what [workload.Replay] uses then counts.
	Trace        string        `yaml:"trace"`
	TraceOptions trace.Options `yaml:"trace_options"`
	// Seeds is how many times each run is made, with one seed after another.
	Seeds int `yaml:"seeds"`
	// Freshness is the FreshnessPeriod of the origin's Data.
	Freshness time.Duration `yaml:"freshness"`
	// File is fetched through the network, and verified, before the workload.
	File string `yaml:"file"`

	// Warmup and Measure count the requests of all users together.
	Warmup  load.Limit `yaml:"warmup"`
	Measure load.Limit `yaml:"measure"`
	// Events are in the order of their times.
	Events []Event `yaml:"events"`

	// replay is Workload as it was written, if there is a trace.
	replay workload.Spec
}

// Level is a row of equal caches.
type Level struct {
	Name  string `yaml:"name"`
	Count int    `yaml:"count"`
	// WithUsers is how many of the nodes, from the first, have users. It is not nil.
	WithUsers *int `yaml:"with_users"`
	// Packets sizes each store, in the workload's largest packets.
	Packets int64 `yaml:"packets"`
	// Group is the size of each peer group, and 1 without peering.
	Group int `yaml:"group"`
	// Spread makes each node share the names among all of the next level's,
	// where it would otherwise have one parent.
	Spread bool `yaml:"spread"`
	// Parent is the later level that this one's misses go to, or [Origin].
	// It is the next level if it is empty.
	Parent string `yaml:"parent"`
	// Link leads to the next level or the origin, and PeerLink to the peers.
	Link     Link `yaml:"link"`
	PeerLink Link `yaml:"peer_link"`

	// Daemon is any settings of the daemons, as written.
	Daemon yaml.Node `yaml:"daemon"`
	// Config is all of their settings but the addresses.
	Config config.Config `yaml:"-"`
}

// Link is what happens to packets, in each direction.
type Link struct {
	Delay time.Duration `yaml:"delay"`
	Loss  float64       `yaml:"loss"`
	// Bandwidth is unlimited if it is 0.
	Bandwidth plan.Bandwidth `yaml:"bandwidth"`
}

// Above is the index of the level that level i sends its misses to. That of the origin is the number of levels.
func (s *Scenario) Above(i int) int {
	switch parent := s.Levels[i].Parent; parent {
	case "":
		return i + 1
	case Origin:
		return len(s.Levels)
	default:
		return slices.IndexFunc(s.Levels, func(l Level) bool { return l.Name == parent })
	}
}

// IsChain reports whether each level sends its misses to the next.
func (s *Scenario) IsChain() bool {
	for i := range s.Levels {
		if s.Above(i) != i+1 {
			return false
		}
	}
	return true
}

// NodeName names a level's nodes, which count from 0 here and from 1 for people.
func (l *Level) NodeName(i int) string {
	if l.Count == 1 {
		return l.Name
	}
	return fmt.Sprintf("%s-%d", l.Name, i+1)
}

// Peered reports whether the level's nodes form peer groups.
func (l *Level) Peered() bool { return l.Config.Peering != config.Off }

// Parents is the range of the next level's nodes that node i sends its misses to.
func (l *Level) Parents(i int, next *Level) (first, end int) {
	if l.Spread {
		return 0, next.Count
	}
	first = i * next.Count / l.Count
	return first, first + 1
}
