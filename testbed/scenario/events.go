package scenario

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/chestore/chestore/analysis/input"
)

// Action is what an event does to a node.
type Action string

// The actions.
const (
	Kill     Action = "kill"     // SIGKILL
	Stop     Action = "stop"     // SIGSTOP
	Continue Action = "continue" // SIGCONT
	Restart  Action = "restart"  // start again at the same addresses, after a kill if need be
)

// Event is one action, at a time from the start of the measurement.
type Event struct {
	At   time.Duration `yaml:"at"`
	Do   Action        `yaml:"do"`
	Node string        `yaml:"node"`
}

func (s *Scenario) checkEvents(p *problems) {
	if len(s.Events) > 0 && (s.Measure.Duration == 0 || s.Measure.Requests > 0) {
		p.add("measure", "events need a measurement of fixed length: give it a duration, and no requests")
		return
	}
	latest := map[string]Action{}
	for _, level := range s.Levels {
		for i := range level.Count {
			latest[level.NodeName(i)] = Restart
		}
	}
	actions := []string{string(Kill), string(Stop), string(Continue), string(Restart)}
	var earliest time.Duration
	for i, e := range s.Events {
		key := fmt.Sprintf("events.%d.", i+1)
		before, known := latest[e.Node]
		switch {
		case !slices.Contains(actions, string(e.Do)):
			p.add(key+"do", "%q is no action: %s", e.Do, input.Suggest(string(e.Do), actions))
		case !known:
			p.add(key+"node", "there is no node %q: %s", e.Node, input.Suggest(e.Node, slices.Sorted(maps.Keys(latest))))
		case e.At < earliest || e.At >= s.Measure.Duration:
			p.add(key+"at", "%v is out of turn: want %v or later, and before the measurement ends at %v", e.At, earliest, s.Measure.Duration)
		case before == Kill && e.Do != Restart:
			p.add(key+"do", "%s has been killed by then: restart it first", e.Node)
		case (before == Stop) != (e.Do == Continue) && (e.Do == Stop || e.Do == Continue):
			p.add(key+"do", "%s cannot %s then: stop and continue take turns", e.Node, e.Do)
		default:
			latest[e.Node], earliest = e.Do, e.At
		}
	}
}
