package scenario

import (
	"fmt"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/workload"
)

const (
	// Executable stands for the running program, as a scenario's File.
	Executable = "executable"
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

	// Workload and Users describe the users of each node that has any.
	Workload workload.Spec `yaml:"workload"`
	Users    load.Config   `yaml:"users"`
	// Freshness is the FreshnessPeriod of the origin's Data.
	Freshness time.Duration `yaml:"freshness"`
	// File is fetched through the network, and verified, before the workload.
	File string `yaml:"file"`

	// Warmup and Measure count the requests of all users together.
	Warmup  load.Limit `yaml:"warmup"`
	Measure load.Limit `yaml:"measure"`
	// Events are in the order of their times.
	Events []Event `yaml:"events"`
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
