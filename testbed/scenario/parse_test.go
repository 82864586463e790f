package scenario

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/store"
)

const sample = `workload: {objects: 100, zipf: 0.8}
measure: {duration: 10s}
levels:
  - name: edge
    count: 4
    packets: 1000
    link: {delay: 1ms}
    daemon:
      policy: lru
      window: 5s
  - {name: core, packets: 1000}
events:
  - {at: 1s, do: kill, node: edge-2}
  - {at: 2s, do: restart, node: edge-2}
`

func parse(t *testing.T, text string, axes ...Axis) []*Scenario {
	t.Helper()
	runs, err := Parse("s.yaml", []byte(text), axes...)
	if err != nil {
		t.Fatal(err)
	}
	return runs
}

func TestShippedScenariosAreValid(t *testing.T) {
	paths, _ := filepath.Glob("../../configs/scenarios/*.yaml")
	if len(paths) < 8 {
		t.Fatalf("found only %v", paths)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err == nil {
			_, err = Parse(path, text)
		}
		if err != nil {
			t.Error(err)
		}
	}
}

func TestErrorsNameTheLineTheKeyAndTheFix(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"count: 4", "cuont: 4", `line 5: unknown key "cuont": did you mean "count"?`},
		{"count: 4", "count: -4", "line 5: levels.1.count: -4 is out of range: want 1 or more"},
		{"count: 4", "count: 1000", "line 11: levels.2.count: 1 is out of range: want 1 or more, and at most 1000 nodes"},
		{"count: 4", "group: 2", "line 5: levels.1.group: it needs peers: add daemon: {peering"},
		{"count: 4", "with_users: 0", "line 3: levels: no node has users: raise with_users"},
		{"name: edge", "name: ../up", `line 4: levels.1.name: "../up" will not do`},
		{"name: core", "name: edge", `line 11: levels.2.name: there is already a level "edge"`},
		{"name: core", "spread: true", "line 11: levels.2.spread: the last level has only the origin"},
		{"delay: 1ms", "loss: 5", "line 7: levels.1.link.loss: 5 is out of range: want a share"},
		{"delay: 1ms", "delay: 5", "line 7: delay: want a duration"},
		{"policy: lru", "polcy: lru", `line 9: unknown key "polcy": did you mean "policy"?`},
		{"policy: lru", "policy: lur", `line 9: levels.1.daemon.policy: "lur" is unknown`},
		{"policy: lru", "memory: 1MB", "line 6: levels.1.packets: size the store in one way"},
		{"policy: lru", "upstream: tcp://127.0.0.1:1", "line 9: levels.1.daemon.upstream: the testbed connects the nodes itself"},
		{"window: 5s", "window: 5", `line 10: window: "5" is not a duration`},
		{"packets: 1000\n", "packets: 2\n", "line 6: levels.1.packets: 2 is out of range"},
		{"objects: 100, ", "", "line 1: workload: class \"default\": objects is missing"},
		{"zipf: 0.8", "size: 9KB, chunk: 9KB", "line 1: workload.chunk: 9KB does not fit in a packet"},
		{"measure: {duration: 10s}", "", "measure: it is missing"},
		{"duration: 10s", "requests: 10", "line 2: measure: events need a measurement of fixed length"},
		{"kill, node: edge-2", "kill, node: edge2", `line 13: events.1.node: there is no node "edge2": did you mean "edge-2"?`},
		{"do: kill", "do: continue", "line 13: events.1.do: edge-2 cannot continue then"},
		{"do: restart", "do: stop", "line 14: events.2.do: edge-2 has been killed by then"},
		{"at: 2s", "at: 20s", "line 14: events.2.at: 20s is out of turn"},
		{"events:", "file: nowhere\nevents:", "line 12: file: nowhere is no file"},
		{"events:", "sweep: {workload.zipf: 1}\nevents:", "line 12: sweep: want keys with lists"},
		{"events:", "sweep: {workload.zpf: [1]}\nevents:", `with workload.zpf=1: line 1: unknown key "zpf": did you mean "zipf"?`},
		{"events:", "sweep: {levels.egde.count: [1]}\nevents:", `the list has no item "egde": did you mean "edge"?`},
	} {
		_, err := Parse("s.yaml", []byte(strings.Replace(sample, c.old, c.new, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gave %v, want %q", c.new, err, c.want)
		}
	}
}

func TestSweepMakesEveryCombinationAndFlagsBeatTheFile(t *testing.T) {
	policies, err := ParseAxis("levels.2.daemon.policy=opc,lfu", true)
	if err != nil {
		t.Fatal(err)
	}
	text := sample + "sweep: {workload.zipf: [0.6, 1.2], Levels.edge.Count: [2, 3]}\n"
	runs := parse(t, text, Axis{"levels.edge.count", []string{"8"}}, policies)
	if len(runs) != 4 {
		t.Fatalf("%d runs, want 4", len(runs))
	}
	for i, s := range runs {
		zipf, policy := []float64{0.6, 1.2}[i/2], []store.Policy{store.OPC, store.LFU}[i%2]
		if s.Workload.Classes[0].Zipf != zipf || s.Levels[1].Config.Policy != policy || s.Levels[0].Count != 8 {
			t.Errorf("run %d, with %v, is %+v", i, s.Settings, s)
		}
	}
}

func TestSettingOneLevelLeavesThoseThatShareItsAnchor(t *testing.T) {
	const text = `workload: {objects: 100}
measure: {requests: 1}
levels:
  - {packets: 100, daemon: &both {policy: opc}}
  - {packets: 100, daemon: *both}
`
	levels := parse(t, text, Axis{"levels.2.daemon.policy", []string{"lfu"}})[0].Levels
	if levels[0].Config.Policy != store.OPC || levels[1].Config.Policy != store.LFU {
		t.Errorf("the policies are %s and %s", levels[0].Config.Policy, levels[1].Config.Policy)
	}
}

func TestSettingAKeyFillsAnEmptyBlock(t *testing.T) {
	if s := parse(t, sample+"warmup:\n", Axis{"warmup.requests", []string{"7"}})[0]; s.Warmup.Requests != 7 {
		t.Errorf("the warm-up is %+v", s.Warmup)
	}
}

func TestDaemonsGetTheWorkloadsClassesAndBudgetsBeyondThePackets(t *testing.T) {
	const text = `workload: {mix: "2015"}
measure: {requests: 1}
levels: [{packets: 100}, {packets: 100, daemon: {classes: [{name: vod, memory: 1MB}]}}]
`
	levels := parse(t, text)[0].Levels
	first, second := levels[0].Config, levels[1].Config
	vod := second.Classes[slices.IndexFunc(second.Classes, func(c config.Class) bool { return c.Name == "vod" })]
	if len(second.Classes) != 4 || vod.Prefixes[0].String() != "/load/vod" || second.Memory != first.Memory+1e6 || first.Level != 1 || second.Level != 2 {
		t.Errorf("the settings are %+v and %+v", first, second)
	}
}
