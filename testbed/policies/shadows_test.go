package policies

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/chestore/chestore/analysis/live"
	"github.com/chestore/chestore/analysis/model"
	"github.com/chestore/chestore/analysis/trace"
	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/internal/policy"
	"github.com/chestore/chestore/testbed/testkit"
)

// shadowCase is what `chestore load` sends to a store of about so many packets.
type shadowCase struct {
	name, load string
	packets    int
}

// generated writes a trace of 200,000 requests, each made from a Zipf rank.
func generated(t *testing.T, object func(request int, rank uint64) uint64) string {
	zipf, err := model.NewZipfSampler(30_000, 0.9)
	if err != nil {
		t.Fatal(err)
	}
	rng, names := rand.New(rand.NewPCG(1, 2)), make([]string, 200_000)
	for request := range names {
		names[request] = fmt.Sprint(object(request, zipf.Rank(rng)))
	}
	return replayOf(t, names)
}

// replayOf writes a trace, and returns the flag that has `chestore load` send it.
func replayOf(t *testing.T, names []string) string {
	path := filepath.Join(t.TempDir(), "trace.txt")
	if err := os.WriteFile(path, []byte(strings.Join(names, "\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	return "--trace " + path
}

func shadowCases(t *testing.T) []shadowCase {
	if !testkit.Long() {
		return []shadowCase{{"Zipf", "--objects 5000 --requests 25000", 300}}
	}
	const chunks = " --chunk 1KB --requests 2e5"
	cases := []shadowCase{
		{"Zipf", "--objects 1e4 --requests 2e5", 300},
		{"Zipf", "--objects 1e6 --requests 1e6", 30_000},
		{"Zipf", "--objects 1e7 --requests 6e6", 1_000_000},
		{"loop", "--loop --objects 1 --size 1250KB" + chunks, 1000},
		{"loop", "--loop --objects 3 --size 10MB" + chunks, 24_000},
		{"objects", "--objects 2000 --size 10KB --max-size 200KB" + chunks, 10_000},
		{"short freshness", "--objects 1e4 --requests 1e5 --rate 30000 --must-be-fresh --freshness 50ms", 3000},
		{"scans", generated(t, func(request int, rank uint64) uint64 {
			if request/5000%4 == 3 {
				return uint64(1e6 + request)
			}
			return rank
		}), 3000},
		{"shifting popularity", generated(t, func(request int, rank uint64) uint64 { return rank + uint64(request/40_000)*1e6 }), 3000},
		{"premieres", generated(t, func(request int, rank uint64) uint64 {
			if request%2 == 0 {
				return uint64(1e6+request/50) - rank%200
			}
			return rank
		}), 1000},
	}
	if folder := os.Getenv("CHESTORE_TRACES"); folder != "" {
		for _, file := range []string{"web07.txt.gz", "orm-night.txt.gz", "cloudPhysicsIO.txt.zst"} {
			for _, packets := range []int{300, 2000, 10_000} {
				cases = append(cases, shadowCase{file, "--trace " + filepath.Join(folder, file), packets})
			}
		}
	}
	return cases
}

// names lists the requests of a case that is a trace, and none of any other.
func (c shadowCase) names(t *testing.T) (names []string) {
	path, isTrace := strings.CutPrefix(c.load, "--trace ")
	if !isTrace {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	records, err := trace.NewReader(file, trace.Options{})
	for err == nil {
		var record trace.Record
		record, err = records.Next()
		if err == nil {
			names = append(names, string(record.Name))
		}
	}
	if !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	return names
}

// run returns the totals of a fresh daemon, and whether it finds fault with itself.
func (c shadowCase) run(t *testing.T, name string) (total live.Period, alarmed bool) {
	return c.runWith(t, "--memory", fmt.Sprint(c.packets*1200), "--policy", name)
}

func (c shadowCase) runWith(t *testing.T, flags ...string) (total live.Period, alarmed bool) {
	d := testkit.Serve(t, append(flags, "--window", "1h")...)
	outside(t, d, c.load)
	var status daemon.Status
	if err := json.Unmarshal(d.Get("/api/v1/status"), &status); err != nil {
		t.Fatal(err)
	}
	total = status.Analysis.All.Total
	alarmed = -total.Gap.Unexplained > d.Metric("chestore_hit_ratio_gap_limit", `class="all"`)
	if err := d.Stop(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	return total, alarmed
}

// The shadows are those of a daemon under LRU. The log has every case, for the worst.
func TestShadowsTellWhatDaemonsHitAndAutoFollowsTheBest(t *testing.T) {
	var cases, runs, within, covered, quiet, shortOfBest float64
	count := func(sum *float64, holds bool) {
		if holds {
			*sum++
		}
	}
	for _, c := range shadowCases(t) {
		t.Run(fmt.Sprint(c.name, " in ", c.packets), func(t *testing.T) {
			var lru live.Period
			best := c.bySieve(t)
			figures := []string{fmt.Sprintf("sieve %.1f", 100*best)}
			for _, name := range policy.Names() {
				total, alarmed := c.run(t, name)
				if name == string(live.PolicyLRU) {
					lru = total
				}
				shadow, measured := lru.Policies[live.Policy(name)].Ratio, total.Measured.Ratio.Requests
				off, own := shadow.Requests-measured, total.Policies[live.Policy(name)].Ratio.Requests-measured
				figures = append(figures, fmt.Sprintf("%s %.1f (%+.1f ±%.1f, own shadow %+.1f, alarm %v)", name, 100*measured, 100*off, 100*shadow.Uncertainty, 100*own, alarmed))
				best, runs = max(best, measured), runs+1
				count(&within, math.Abs(off) <= 0.01)
				count(&covered, math.Abs(off) <= shadow.Uncertainty)
				count(&quiet, !alarmed)
			}
			total, alarmed := c.run(t, policy.Auto)
			auto := total.Measured.Ratio.Requests
			t.Logf("%s; auto %.1f (%+.1f, alarm %v)", strings.Join(figures, ", "), 100*auto, 100*(auto-best), alarmed)
			if alarmed {
				t.Error("auto finds fault with itself")
			}
			cases, shortOfBest = cases+1, shortOfBest+best-auto
			atLeast(t, "auto less LRU", auto-lru.Measured.Ratio.Requests, -0.01)
		})
	}
	t.Logf("%g runs", runs)
	atLeast(t, "the share of shadows within a point", within/runs, 0.9)
	atLeast(t, "the share within their uncertainty", covered/runs, scaled(0.8, 0.9))
	atLeast(t, "the share of daemons without an alarm", quiet/runs, 0.95)
	if testkit.Long() { // a short run is mostly warm-up
		atLeast(t, "auto less the best policy, on average", -shortOfBest/cases, -0.015)
	}
}

func TestAHealthyFlashTierRaisesNoAlarm(t *testing.T) {
	for _, c := range shadowCases(t) {
		if testkit.Long() && (c.packets < 2000 || c.packets > 30_000) {
			continue
		}
		for _, name := range []string{"lru", "opc", "lfu"} {
			t.Run(fmt.Sprint(c.name, " in ", c.packets, " under ", name), func(t *testing.T) {
				size := max(c.packets, 2000) * 1200
				total, alarmed := c.runWith(t, "--memory", fmt.Sprint(size/10), "--flash", fmt.Sprint(size), "--flash-dir", t.TempDir(), "--policy", name)
				t.Logf("hit %.1f, unexplained %+.1f ±%.1f, declined %.1f", 100*total.Measured.Ratio.Requests, 100*total.Gap.Unexplained, 100*total.Gap.Uncertainty, 100*total.Gap.Declined)
				if alarmed {
					t.Error("it finds fault with itself")
				}
			})
		}
	}
}
