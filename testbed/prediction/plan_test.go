package prediction

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chestore/chestore/analysis/plan"
	"github.com/chestore/chestore/testbed/testkit"
)

func planHit(t *testing.T, flags ...string) (result plan.HitResult) {
	t.Helper()
	if err := json.Unmarshal(testkit.Run(t, append([]string{"plan", "hit", "--json"}, flags...)...), &result); err != nil {
		t.Fatal(err)
	}
	return result
}

// hitRatio is what a daemon hits of what run sends.
func hitRatio(d *testkit.Daemon, run func()) float64 {
	before := scrape(d, "reuse")[0]
	run()
	after := scrape(d, "reuse")[0]
	return (after.hits - before.hits) / (after.all - before.all)
}

func TestAPlanChargesSmallObjectsWhatADaemonDoes(t *testing.T) {
	const law = "--objects 1e4 --zipf 0.8"
	d := serve(t, 400)
	drive(t, d, d, strings.Fields(law+" --size 200 --requests 5e3 --seed 1")...)
	measured := hitRatio(d, func() { drive(t, d, d, strings.Fields(law+" --size 200 --requests 4e4 --window 8")...) })
	testkit.Near(t, "the plan", planHit(t, strings.Fields(law+" --object-size 200 --capacity 400kB")...).HitRatio, measured, 0.015)
}

func TestAPlanOfTwoEqualCachesInARowMatchesDaemons(t *testing.T) {
	top := serve(t, 1230, "--level", "2")
	edge := serve(t, 1230, "--upstream", top.URI("tcp").String())
	testkit.Eventually(t, "the upstream to connect", func() bool { return edge.Metric("chestore_upstream_up") == 1 })
	measured := hitRatio(top, func() { drive(t, edge, top, "--objects", "1e4", "--requests", "4e4") })
	planned := planHit(t, strings.Fields("--objects 1e4 --zipf 0.8 --object-size 1KB --capacity 1230kB --capacity2 1230kB")...)
	testkit.Near(t, "level 2", planned.Levels[1].HitRatio, measured, 0.01)
}

func TestAPlanFromADaemonMatchesItAndOneEightTimesAsLarge(t *testing.T) {
	type planCase struct {
		load, policy string
		kilobytes    int
	}
	cases := []planCase{{"--objects 1e5 --requests 3e4", "lru", 600}}
	if testkit.Long() {
		loads := []string{"--objects 1e5 --requests 3e5", "--objects 1e6 --zipf 1 --requests 3e5"}
		if folder := os.Getenv("CHESTORE_TRACES"); folder != "" {
			for _, file := range []string{"web07.txt.gz", "orm-night.txt.gz", "cloudPhysicsIO.txt.zst"} {
				loads = append(loads, "--trace "+filepath.Join(folder, file))
			}
		}
		for _, load := range loads {
			cases = append(cases, planCase{load, "lru", 600}, planCase{load, "lru", 6000}, planCase{load, "s3fifo", 2400})
		}
	}
	for _, c := range cases {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			own, larger := serve(t, c.kilobytes, "--policy", c.policy, "--window", "1h"), serve(t, 8*c.kilobytes, "--policy", c.policy)
			measure := func(d *testkit.Daemon) float64 {
				return hitRatio(d, func() { drive(t, d, d, strings.Fields(c.load)...) })
			}
			atOwn, atLarger := measure(own), measure(larger)
			testkit.Near(t, "at its size", planHit(t, "--from", own.HTTP).HitRatio, atOwn, 0.015)
			testkit.Near(t, "at eight times", planHit(t, "--from", own.HTTP, "--capacity", fmt.Sprint(8*c.kilobytes, "kB")).HitRatio, atLarger, 0.04)
		})
	}
}
