package network_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/testbed/report"
	"github.com/chestore/chestore/testbed/testkit"
)

const shipped = "../../configs/scenarios/"

func TestMain(m *testing.M) { testkit.Main(m) }

func write(t *testing.T, scenario string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "s.yaml")
	if err := os.WriteFile(path, []byte(scenario), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func decode(t *testing.T, output []byte) []*report.Run {
	t.Helper()
	var result struct{ Runs []*report.Run }
	if err := json.Unmarshal(output, &result); err != nil || len(result.Runs) == 0 {
		t.Fatalf("%v in %s", err, output)
	}
	return result.Runs
}

func measure(t *testing.T, args ...string) []*report.Run {
	t.Helper()
	return decode(t, testkit.Run(t, append([]string{"testbed", "--json"}, args...)...))
}

// find returns the row of a node, or else of a level.
func find(t *testing.T, run *report.Run, scope report.Scope, name, class string) report.Row {
	t.Helper()
	i := slices.IndexFunc(run.Rows, func(r report.Row) bool {
		return r.Scope == scope && r.Class == class && (r.Node == name || r.Node == "" && r.Level == name)
	})
	if i < 0 {
		t.Fatalf("no %s row for %q and class %s in %+v", scope, name, class, run.Rows)
	}
	return run.Rows[i]
}

func agree(t *testing.T, row report.Row, tolerance float64, sources ...report.Source) {
	t.Helper()
	for _, source := range sources {
		if predicted, found := row.HitRatio[source]; !found || math.Abs(predicted-row.HitRatio[report.Measured]) > tolerance {
			t.Errorf("%s is not within %v of the measurement in %+v", source, tolerance, row)
		}
	}
}

func TestDemoMovesAFileAndPredictsBothLevels(t *testing.T) {
	out := t.TempDir()
	cmd := testkit.Command(t, "demo", "--out", out)
	cmd.Env = append(cmd.Env, "CHESTORE_MEMORY=nonsense")
	text, err := testkit.Output(t, cmd)
	if err != nil {
		t.Fatal(err)
	}
	saved, _ := os.ReadFile(filepath.Join(out, "results.json"))
	run := decode(t, saved)[0]
	if f := run.File.Fetches; f[0].FromOrigin < f[0].Segments || f[1].FromOrigin != 0 {
		t.Errorf("the file should leave the origin once: %+v", f)
	}
	// The demo is bounded in time, so on a busy machine chance plays a larger part.
	edge, core := find(t, run, report.WholeLevel, "edge", "all"), find(t, run, report.WholeLevel, "core", "all")
	agree(t, edge, 0.01+2/math.Sqrt(edge.Requests), report.Che, report.Reuse)
	agree(t, core, 0.01+2/math.Sqrt(core.Requests), report.Reuse)
	for _, want := range []string{"edge-4 ", "MEASURED", "whole network", "SHA-256 intact"} {
		if !bytes.Contains(text, []byte(want)) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestSweepReportsEachNodeLevelAndClass(t *testing.T) {
	out := t.TempDir()
	runs := measure(t, "--out", out, "--sweep", "levels.edge.packets=100,400", write(t, `
levels: [{name: edge, count: 2, spread: true}, {name: core, count: 2, packets: 500}]
workload: {classes: [{name: a, objects: 3000, zipf: 0.8}, {name: b, objects: 1000, zipf: 1.2}]}
warmup: {requests: 8000}
measure: {requests: 20000}
sweep: {levels.edge.packets: [50]}`))
	var ratios []float64
	for _, run := range runs {
		for _, class := range []string{"all", "a", "b"} {
			edge := find(t, run, report.WholeLevel, "edge", class)
			agree(t, edge, 0.02, report.Che, report.Reuse, report.Offline)
			agree(t, find(t, run, report.Network, "", class), 0.02, report.Reuse)
			if sum := find(t, run, report.OneNode, "edge-1", class).Requests + find(t, run, report.OneNode, "edge-2", class).Requests; sum != edge.Requests {
				t.Errorf("the nodes had %v requests of %s, and their level %v", sum, class, edge.Requests)
			}
		}
		edge := find(t, run, report.WholeLevel, "edge", "all")
		ratios = append(ratios, edge.HitRatio[report.Measured])
		if run.Users.Requests != 20000 || math.Abs(edge.Requests-20000) > float64(run.Users.Retries) {
			t.Errorf("%+v and %+v should cover the measured phase alone", run.Users, edge)
		}
	}
	if len(ratios) != 2 || ratios[1] < ratios[0]+0.1 {
		t.Errorf("four times the store gave %v", ratios)
	}
	saved, _ := os.ReadFile(filepath.Join(out, "results.csv"))
	lines, err := csv.NewReader(bytes.NewReader(saved)).ReadAll()
	if err != nil || len(lines) != 1+len(runs[0].Rows)+len(runs[1].Rows) || lines[0][0] != "levels.edge.packets" || lines[len(lines)-1][0] != "400" {
		t.Errorf("%v in\n%s", err, saved)
	}
}

func TestTheNetworkHasAPredictionWhereItsLevelsDifferInPolicy(t *testing.T) {
	run := measure(t, write(t, `
levels: [{name: edge, packets: 200, daemon: {policy: lfu}}, {name: core, packets: 400}]
workload: {objects: 2000, zipf: 0.8}
warmup: {requests: 15000}
measure: {requests: 20000}`))[0]
	agree(t, find(t, run, report.Network, "", "all"), 0.03, report.LFU)
}

func TestAGroupCountsEachRequestOnce(t *testing.T) {
	for _, mode := range []string{"load-sharing", "cooperative"} {
		run := measure(t, shipped+mode+".yaml", "--set", "levels.edge.count=3", "--set", "warmup.requests=9000", "--set", "measure.requests=30000")[0]
		group := find(t, run, report.WholeLevel, "edge", "all")
		agree(t, find(t, run, report.Local, "edge", "all"), 0.015, report.Che, report.Offline)
		agree(t, group, 0.03, report.Che, report.Offline)
		if outside := find(t, run, report.Network, "", "all"); math.Abs(outside.HitRatio[report.Measured]-group.HitRatio[report.Measured]) > 0.005 {
			t.Errorf("%s: the daemons say %+v, and the origin %+v", mode, group, outside)
		}
	}
}

// The edge knows one address for the core, so no request ends unless a restart keeps it.
func TestUsersOutlastLossAndTheirUpstreamsFailures(t *testing.T) {
	run := measure(t, write(t, `
levels:
  - {name: edge, packets: 20, link: {delay: 5ms, loss: 0.02}}
  - {name: core, packets: 1000}
workload: {objects: 1000}
users: {rate: 500, timeout: 100ms, retries: 600}
measure: {duration: 2500ms}
events:
  - {at: 500ms, do: kill, node: core}
  - {at: 600ms, do: restart, node: core}
  - {at: 1500ms, do: stop, node: core}
  - {at: 1900ms, do: continue, node: core}`))[0]
	if u := run.Users; u.Requests == 0 || u.Retries == 0 || u.MeanLatency < 0.005 {
		t.Errorf("the users saw %+v", u)
	}
}

func TestNoDaemonOutlivesTheRunner(t *testing.T) {
	path := write(t, `
levels: [{name: edge}, {name: core, count: 2}]
sweep: {levels.edge.packets: [100], levels.core.packets: [100]}
workload: {objects: 100}
users: {rate: 10}
measure: {duration: 10m}
events: [{at: 0s, do: stop, node: core-2}, {at: 0s, do: restart, node: core-1}]`)
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
		out, scratch := t.TempDir(), t.TempDir()
		cmd := testkit.Command(t, "testbed", path, "--out", out)
		cmd.Env = append(cmd.Env, "TMPDIR="+scratch)
		runner := testkit.Start(t, cmd)
		testkit.Eventually(t, "the events", func() bool { return strings.Contains(runner.Log(), "restart core-1") })
		testkit.Eventually(t, "three daemons", func() bool { return listening(t, out) == 3 })
		if err := runner.Stop(signal); err == nil {
			t.Errorf("%v left the run looking finished", signal)
		}
		testkit.Eventually(t, "the daemons and their folder to go", func() bool {
			left, _ := os.ReadDir(scratch)
			return len(left) == 0 && listening(t, out) == 0
		})
	}
}

// listening counts the Prometheus targets that accept a connection, as even a stopped daemon's does.
func listening(t *testing.T, out string) (count int) {
	t.Helper()
	var groups []struct{ Targets []string }
	text, _ := os.ReadFile(filepath.Join(out, "targets.json"))
	if err := json.Unmarshal(text, &groups); err != nil {
		t.Fatal(err)
	}
	for _, group := range groups {
		if conn, err := net.Dial("tcp", group.Targets[0]); err == nil {
			_ = conn.Close()
			count++
		}
	}
	return count
}

func TestKeepListsStatusPagesAndEndsCleanly(t *testing.T) {
	out := t.TempDir()
	runner := testkit.Start(t, testkit.Command(t, "testbed", "--keep", "--out", out,
		write(t, "{levels: [{packets: 100}], workload: {objects: 1000}, measure: {requests: 100}}")))
	testkit.Eventually(t, "the list", func() bool { return strings.Contains(runner.Log(), "Ctrl-C") })
	_, address, _ := strings.Cut(runner.Log(), "http://")
	address, _, _ = strings.Cut(address, "/")
	testkit.Eventually(t, "further load", func() bool { return requestsAt(t, address) > 200 })
	if err := runner.Stop(syscall.SIGINT); err != nil || listening(t, out) != 0 {
		t.Errorf("it ended with %v, or left a daemon", err)
	}
}

func requestsAt(t *testing.T, address string) float64 {
	t.Helper()
	status, err := daemon.FetchStatus(t.Context(), address)
	if err != nil {
		t.Fatal(err)
	}
	return status.Analysis.All.Total.Traffic.Requests
}

func TestTheTreeOf111DaemonsFollowsCheInLittleMemory(t *testing.T) {
	if !testkit.Long() {
		t.Skip("set CHESTORE_LONG=1 to start 111 daemons")
	}
	run := measure(t, shipped+"tree.yaml")[0]
	agree(t, find(t, run, report.WholeLevel, "leaf", "all"), 0.01, report.Che, report.Offline)
	for _, level := range []string{"middle", "root"} {
		agree(t, find(t, run, report.WholeLevel, level, "all"), 0.01, report.Reuse)
	}
	if len(run.Nodes) != 111 || slices.ContainsFunc(run.Nodes, func(n report.Node) bool { return n.IdleResidentBytes >= 25<<20 }) {
		t.Errorf("want 111 nodes under 25 MiB, not %+v", run.Nodes)
	}
}

func TestATraceIsDealtOutWholeAndSweptOverSeeds(t *testing.T) {
	t.Parallel()
	path := write(t, "levels: [{count: 2, packets: 2000}]\ntrace: requests.log\nseeds: 2\n")
	var log []byte
	for i := range 3000 {
		log = fmt.Appendf(log, "::1 - - [01/Jan/2026:10:00:00 +0000] \"GET /%d HTTP/1.1\" 200 9000\n", i%10)
	}
	if err := os.WriteFile(filepath.Join(filepath.Dir(path), "requests.log"), log, 0o644); err != nil {
		t.Fatal(err)
	}
	out := t.TempDir()
	runs := measure(t, path, "--output", out)
	for _, run := range runs {
		// Each of two caches fetches the two chunks of ten objects once.
		if row := find(t, run, report.Network, "", report.AllClasses); row.Requests != 6000 || math.Round(6000*(1-row.HitRatio[report.Measured])) != 40 {
			t.Errorf("%v: %+v", run.Settings, row)
		}
	}
	if len(runs) != 2 || runs[0].Rows[0].Requests == runs[1].Rows[0].Requests {
		t.Errorf("want two runs that deal differently, got %+v", runs)
	}
	if figure, err := os.ReadFile(filepath.Join(out, "hit-ratio.svg")); !bytes.Contains(figure, []byte("95% intervals")) {
		t.Errorf("the plot has no intervals: %v", err)
	}
}

func TestALinkIsNoFasterThanItsBandwidth(t *testing.T) {
	t.Parallel()
	run := measure(t, write(t, "levels: [{packets: 10, link: {bandwidth: 8Mb/s}}]\nworkload: {objects: 1M, loop: true, size: 5KB}\nmeasure: {requests: 100}\n"))[0]
	if run.Users.Requests != 100 || run.Users.Seconds < 0.5 {
		t.Errorf("500 KB crossed a link of 1 MB/s in %.3f s: %+v", run.Users.Seconds, run.Users)
	}
}

func TestMissesFollowTheRoutesOfAMiniNDNTopology(t *testing.T) {
	t.Parallel()
	run := measure(t, shipped+"campus.conf", "--set", "warmup={}", "--set", "measure={requests: 2000}")[0]
	misses := func(level string) float64 {
		row := find(t, run, report.WholeLevel, level, report.AllClasses)
		return math.Round(row.Requests * (1 - row.HitRatio[report.Measured]))
	}
	for level, want := range map[string]float64{"lab": 1000, "library": 1000, "north": misses("library"), "south": misses("lab"), "gateway": misses("north") + misses("south")} {
		if got := find(t, run, report.WholeLevel, level, report.AllClasses).Requests; got != want {
			t.Errorf("%s had %v requests, want %v", level, got, want)
		}
	}
}
