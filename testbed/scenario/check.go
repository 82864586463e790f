package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"regexp"
	"time"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/analysis/plan"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/workload"
)

const (
	maxNodes     = 1000
	maxDelay     = 10 * time.Second
	minBandwidth = plan.Mbps / 100
)

// problems gathers all that is wrong, so that one run shows it all.
type problems struct {
	document input.Document
	found    []error
}

func (p *problems) add(key, format string, args ...any) {
	p.found = append(p.found, fmt.Errorf("line %d: %s: %s", p.document.Line(key), key, fmt.Sprintf(format, args...)))
}

func (p *problems) require(holds bool, key, format string, args ...any) {
	if !holds {
		p.add(key, format, args...)
	}
}

// resolve fills in the defaults and checks the result. Each stage relies on
// those before it.
func (s *Scenario) resolve(p *problems) error {
	for _, stage := range []func(*problems){s.resolveTrace, s.checkTraffic, s.resolveTopology, s.resolveLevels, s.checkParents, s.resolveDaemons, s.checkEvents} {
		stage(p)
		if len(p.found) > 0 {
			break
		}
	}
	return errors.Join(p.found...)
}

func (s *Scenario) checkTraffic(p *problems) {
	if _, err := workload.New(s.Workload); err != nil {
		p.add("workload", "%v", err)
		return
	}
	s.Workload, _ = s.Workload.Resolve() // New has checked it
	if s.Users.Prefix == nil {
		s.Users.Prefix = ndn.MustParseName(workload.DefaultPrefix)
	}
	if err := s.Users.Check(); err != nil {
		p.add("users", "%v", err)
	}
	p.require(s.largestPacket() <= ndn.MaxPacketSize-ndn.MaxLinkOverhead, "workload.chunk", "%v does not fit in a packet: want 8KB or less", s.Workload.Chunk)
	p.require(s.Measure != load.Limit{} || s.Trace != "", "measure", "it is missing: say how long to measure, as in measure: {requests: 100000}")
	const negative = "%v is negative: want a duration such as 10s"
	p.require(s.Warmup.Duration >= 0, "warmup.duration", negative, s.Warmup.Duration)
	p.require(s.Measure.Duration >= 0, "measure.duration", negative, s.Measure.Duration)
	p.require(s.Freshness >= 0, "freshness", negative, s.Freshness)
	if s.File != "" && s.File != Executable {
		info, err := os.Stat(s.File)
		p.require(err == nil && info.Mode().IsRegular(), "file", "%s is no file: want a path from the scenario's folder, or %q", s.File, Executable)
	}
}

var levelName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]{0,31}$`)

func (s *Scenario) resolveLevels(p *problems) {
	p.require(len(s.Levels) > 0, "levels", "there are none: list the caches from the users up, as in levels: [{count: 4, packets: 1000}]")
	names, nodes, users := map[string]bool{}, 0, 0
	for i := range s.Levels {
		l, key := &s.Levels[i], levelKey(i)
		l.Name, l.Count = cmp.Or(l.Name, fmt.Sprint("level", i+1)), cmp.Or(l.Count, 1)
		if l.WithUsers == nil {
			l.WithUsers = new(0)
			if i == 0 {
				*l.WithUsers = max(l.Count, 1)
			}
		}
		p.require(levelName.MatchString(l.Name), key+"name", `%q will not do: want a letter and up to 31 more letters, digits or "_"`, l.Name)
		p.require(!names[l.Name], key+"name", "there is already a level %q: give each a name of its own", l.Name)
		p.require(0 < l.Count && l.Count <= maxNodes-nodes, key+"count", "%d is out of range: want 1 or more, and at most %d nodes in all", l.Count, maxNodes)
		p.require(0 <= *l.WithUsers && *l.WithUsers <= max(l.Count, 1), key+"with_users", "%d is out of range: want 0 to count", *l.WithUsers)
		l.Link.check(p, key+"link.")
		l.PeerLink.check(p, key+"peer_link.")
		names[l.Name], nodes, users = true, nodes+min(l.Count, maxNodes), users+*l.WithUsers
	}
	p.require(users > 0 || len(p.found) > 0, "levels", "no node has users: raise with_users")
}

func (s *Scenario) checkParents(p *problems) {
	for i, l := range s.Levels {
		p.require(s.Above(i) > i, levelKey(i)+"parent", "%q is no later level: want the name of one, or %s", l.Parent, Origin)
		p.require(!l.Spread || s.Above(i) < len(s.Levels), levelKey(i)+"spread", "the last level has only the origin above it: remove this")
	}
}

func levelKey(i int) string { return fmt.Sprintf("levels.%d.", i+1) }

func (l Link) check(p *problems, key string) {
	p.require(0 <= l.Delay && l.Delay <= maxDelay, key+"delay", "%v is out of range: want 0 to %v", l.Delay, maxDelay)
	p.require(0 <= l.Loss && l.Loss < 1, key+"loss", "%g is out of range: want a share of the packets, such as 0.01 for 1%%", l.Loss)
	p.require(l.Bandwidth == 0 || l.Bandwidth >= minBandwidth, key+"bandwidth", "it is too low: want 10kb/s or more")
}
