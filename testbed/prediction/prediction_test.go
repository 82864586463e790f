package prediction

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/chestore/chestore/testbed/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// serve starts a daemon with a budget in kB: a 1,000-byte chunk takes about 1.2.
func serve(t *testing.T, kilobytes int, flags ...string) *testkit.Daemon {
	return testkit.Serve(t, append(flags, "--memory", strconv.Itoa(kilobytes)+"kB")...)
}

// drive sends a workload to d, with the origin at top.
func drive(t *testing.T, d, top *testkit.Daemon, workload ...string) {
	t.Helper()
	args := []string{"load", "--forwarder", d.URI("tcp").String(), "--origin-at", top.URI("tcp").String()}
	testkit.Run(t, append(args, workload...)...)
}

// counts is what a dashboard reads: all traffic, its hits, and a model's.
type counts struct{ all, hits, predicted float64 }

// scrape returns the counts by requests and by bytes.
func scrape(d *testkit.Daemon, model string) (units [2]counts) {
	for i, names := range [][2]string{
		{"chestore_requests_total", "chestore_predicted_hits_total"},
		{"chestore_request_bytes_total", "chestore_predicted_hit_bytes_total"},
	} {
		units[i] = counts{
			d.Metric(names[0]),
			d.Metric(names[0], `result="hit"`) + d.Metric(names[0], `result="aggregated"`),
			d.Metric(names[1], `model="`+model+`"`),
		}
	}
	return units
}

// agree checks a model against the measurement over what run sends.
func agree(t *testing.T, d *testkit.Daemon, model string, tolerance float64, run func()) {
	t.Helper()
	before := scrape(d, model)
	run()
	t.Logf("%.0f requests were not studied", d.Metric("chestore_model_skipped_requests_total"))
	for i, after := range scrape(d, model) {
		all := after.all - before[i].all
		testkit.Near(t, model+[]string{" by requests", " by bytes"}[i], (after.predicted-before[i].predicted)/all, (after.hits-before[i].hits)/all, tolerance)
	}
}

type zipfCase struct {
	objects, exponent string
	mixed             bool
	kilobytes         int
	requests          string
}

func (c zipfCase) flags(seed int) []string {
	flags := []string{"--objects", c.objects, "--zipf", c.exponent, "--requests", c.requests, "--seed", strconv.Itoa(seed)}
	if c.mixed {
		flags = append(flags, "--size", "100", "--max-size", "8000")
	}
	return flags
}

func zipfCases() []zipfCase {
	if !testkit.Long() {
		return []zipfCase{{"1e4", "0.8", false, 1200, "6e4"}, {"1e7", "1.2", true, 5000, "6e4"}}
	}
	var cases []zipfCase
	for _, exponent := range []string{"0.8", "1.2"} {
		cases = append(cases,
			zipfCase{"1e4", exponent, false, 1200, "2e5"}, zipfCase{"1e4", exponent, true, 5000, "2e5"},
			zipfCase{"1e5", exponent, false, 12_000, "2e5"}, zipfCase{"1e6", exponent, true, 100_000, "4e5"},
			zipfCase{"1e7", exponent, false, 1200, "2e5"}, zipfCase{"1e7", exponent, true, 5000, "2e5"})
	}
	// These two have more names than the daemon remembers.
	return append(cases, zipfCase{"1e7", "0.8", false, 120_000, "1e6"}, zipfCase{"1e7", "0.8", false, 1_200_000, "3e6"})
}

func TestCheIsWithinAPointAtLevelOne(t *testing.T) {
	for _, c := range zipfCases() {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			d := serve(t, c.kilobytes)
			for seed := range 2 { // from cold, and then warm
				agree(t, d, "che", 0.01, func() { drive(t, d, d, c.flags(seed)...) })
			}
			testkit.Near(t, "the gauge", d.Metric("chestore_predicted_hit_ratio", `class="all"`, `model="che"`),
				d.Metric("chestore_measured_hit_ratio", `class="all"`), 0.01)
		})
	}
}

func TestReuseIsWithinAPointAtLevelTwo(t *testing.T) {
	for _, c := range zipfCases() {
		if c.kilobytes > 200_000 {
			continue
		}
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			top := serve(t, 2*c.kilobytes, "--level", "2")
			edge := serve(t, c.kilobytes, "--upstream", top.URI("tcp").String())
			testkit.Eventually(t, "the upstream to connect", func() bool { return edge.Metric("chestore_upstream_up") == 1 })
			agree(t, top, "reuse", 0.01, func() { drive(t, edge, top, c.flags(1)...) })
		})
	}
}

// checkWhatIf holds a daemon's curve against daemons of half and twice its size.
func checkWhatIf(t *testing.T, kilobytes int, workload ...string) {
	d := serve(t, kilobytes, "--window", "10m")
	agree(t, d, "reuse", 0.02, func() { drive(t, d, d, workload...) })
	for _, factor := range []float64{0.5, 2} {
		other := serve(t, int(factor*float64(kilobytes)))
		drive(t, other, other, workload...)
		measured := scrape(other, "reuse")[0]
		predicted := d.Metric("chestore_what_if_hit_ratio", fmt.Sprintf(`factor="%g"`, factor))
		testkit.Near(t, fmt.Sprintf("at %g times the budget", factor), predicted, measured.hits/measured.all, 0.02)
	}
}

func TestWhatIfMatchesDaemonsOfOtherSizes(t *testing.T) {
	cases := []zipfCase{{"1e5", "0.8", false, 2400, "3e4"}}
	if testkit.Long() {
		cases = []zipfCase{{"1e4", "0.8", false, 2400, "2e5"}, {"1e6", "1.2", true, 20_000, "2e5"}, {"1e7", "0.8", false, 120_000, "1e6"}}
	}
	for _, c := range cases {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) { checkWhatIf(t, c.kilobytes, c.flags(1)...) })
	}
}

func TestRecordedTracesArePredicted(t *testing.T) {
	folder := os.Getenv("CHESTORE_TRACES")
	if folder == "" {
		t.Skip("set CHESTORE_TRACES to a folder with web07.txt.gz and cloudPhysicsIO.txt.zst")
	}
	for _, name := range []string{"web07.txt.gz", "cloudPhysicsIO.txt.zst"} {
		for _, kilobytes := range []int{1440, 12_000} {
			t.Run(fmt.Sprint(name, "/", kilobytes), func(t *testing.T) { checkWhatIf(t, kilobytes, "--trace", filepath.Join(folder, name)) })
		}
	}
}

func TestPredictionsAreAbsentUntilReady(t *testing.T) {
	d := serve(t, 1200)
	for _, c := range []struct {
		requests string
		ready    bool
	}{{"20", false}, {"1000", true}} {
		drive(t, d, d, "--requests", c.requests)
		exported := strings.Contains(string(d.Get("/metrics")), "\nchestore_predicted_hit_ratio{")
		if ready := d.Metric("chestore_model_ready") == 1; ready != c.ready || exported != c.ready {
			t.Errorf("after %s more requests: ready %t, predictions exported %t", c.requests, ready, exported)
		}
	}
}
